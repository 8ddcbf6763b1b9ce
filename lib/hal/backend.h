/* The parts from which the kernel and link back ends are put together. */
#pragma once

#include "lib/hal/hal.h"
#include "lib/hal/line-name.h"

uint64_t real_now_us(struct hal *hal);
void real_pause_us(struct hal *hal, uint64_t us);
void real_close_fd(struct hal *hal, struct hal_handle *handle);
int real_errand_start(struct hal *hal, struct errand *errand);
bool real_errand_busy(struct hal *hal, struct errand *errand);

/* A simulated file goes by its pattern. */
int simulated_file_find(struct hal *hal, const char *pattern, char ret_path[HAL_PATH_MAX]);

int kernel_i2c_open(struct hal *hal, const char *path, uint8_t address, enum hal_claim claim,
                    struct hal_handle *ret);
int kernel_i2c_transfer(struct hal *hal, struct hal_handle *device, const uint8_t *out, size_t out_len,
                        uint8_t *in, size_t in_len);

int kernel_serial_open(struct hal *hal, const char *path, enum hal_claim claim, struct hal_handle *ret);
int kernel_serial_set_baud(struct hal *hal, struct hal_handle *port, unsigned baud);
int kernel_serial_write(struct hal *hal, struct hal_handle *port, const uint8_t *bytes, size_t length);
int kernel_serial_read(struct hal *hal, struct hal_handle *port, uint8_t *bytes, size_t length,
                       uint64_t until_us);

int kernel_can_open(struct hal *hal, const char *interface, canid_t first, unsigned count,
                    struct hal_handle *ret);
int kernel_can_hear(struct hal *hal, struct hal_handle *bus, struct can_frame *ret);

/* Its chip and offset, without claiming it. */
int kernel_line_locate(const char *name, struct line_name *ret);

/* The seam over libgpiod: gpiod-1.c and gpiod-2.c each define these six, and the build picks one. */
int kernel_line_find(const char *chip_path, const char *name); /* its offset, or -ENOENT */
int kernel_line_request(const char *chip_path, unsigned offset, enum line_role role, struct hal_handle *ret);
int kernel_line_set(struct hal *hal, struct hal_handle *line, bool high);
int kernel_line_get(struct hal *hal, struct hal_handle *line);
int kernel_line_read_edges(struct hal_handle *line); /* blocks if there is none */
void kernel_line_close(struct hal *hal, struct hal_handle *line);

#define LINE_CONSUMER "bmsd"
#define EDGES_PER_READ 16

/* One step of the search on a chip, which begins with -ENOENT. name may be NULL. */
int kernel_line_match(int found, const char *wanted, unsigned offset, const char *name);
