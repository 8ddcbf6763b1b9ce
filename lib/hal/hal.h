/*
 * All that the control cycle touches outside itself. Three back ends fill it in: the kernel, a link to
 * a running bms-sim, and bms-sim's own, in virtual time. Calls return 0 or more, or a negative errno.
 * Drivers use most of it through i2c.h, gpio.h, attribute.h and errand.h.
 */
#pragma once

#include <linux/can.h>
#include <stdbool.h>
#include <stddef.h>

#include "lib/base/macros.h"

#define HAL_PATH_MAX 256

struct errand;
struct hal;

/* An open device or line. What the fields hold is up to the back end. */
struct hal_handle {
	int fd; /* for an edge input, readable when an edge has come; -1 in virtual time */
	unsigned index;
	void *object;
	size_t max_read; /* I2C: the longest read that the adapter can do */
};

enum hal_claim {
	HAL_EXCLUSIVE, /* -EBUSY if another bmsd has the address, or the port */
	HAL_SHARED,
};

enum line_role {
	LINE_OUTPUT, /* starts low */
	LINE_RISING_EDGES,
	LINE_OUTPUT_HIGH,
	LINE_INPUT,
};

static inline bool line_is_output(enum line_role role)
{
	return role == LINE_OUTPUT || role == LINE_OUTPUT_HIGH;
}

struct hal_ops {
	uint64_t (*now_us)(struct hal *hal);
	void (*pause_us)(struct hal *hal, uint64_t us);

	int (*i2c_open)(struct hal *hal, const char *path, uint8_t address, enum hal_claim claim,
	                struct hal_handle *ret);
	/* Writes a register number and maybe data; then, if in_len is not 0, reads after a repeated START. */
	int (*i2c_transfer)(struct hal *hal, struct hal_handle *device, const uint8_t *out, size_t out_len,
	                    uint8_t *in, size_t in_len);

	/* 8N1. A new rate takes effect once what was written has gone. */
	int (*serial_open)(struct hal *hal, const char *path, enum hal_claim claim, struct hal_handle *ret);
	int (*serial_set_baud)(struct hal *hal, struct hal_handle *port, unsigned baud);
	int (*serial_write)(struct hal *hal, struct hal_handle *port, const uint8_t *bytes, size_t length);
	/* Returns how many bytes came, once that is `length` or the time is up. */
	int (*serial_read)(struct hal *hal, struct hal_handle *port, uint8_t *bytes, size_t length,
	                   uint64_t until_us);

	/* To hear `count` identifiers from `first` on. Hearing never blocks, and returns 1 if there was a
	 * frame. */
	int (*can_open)(struct hal *hal, const char *interface, canid_t first, unsigned count,
	                struct hal_handle *ret);
	int (*can_hear)(struct hal *hal, struct hal_handle *bus, struct can_frame *ret);

	/* Any of those three. */
	void (*close)(struct hal *hal, struct hal_handle *handle);

	int (*line_open)(struct hal *hal, const char *name, enum line_role role, struct hal_handle *ret);
	int (*line_set)(struct hal *hal, struct hal_handle *line, bool high);
	int (*line_get)(struct hal *hal, struct hal_handle *line);
	/* Never blocks. Returns 1 if any edge has come since the last call. */
	int (*line_take_edges)(struct hal *hal, struct hal_handle *line);
	void (*line_close)(struct hal *hal, struct hal_handle *line);

	/* The one file that fits a pattern of the shell's. */
	int (*file_find)(struct hal *hal, const char *pattern, char ret_path[HAL_PATH_MAX]);
	/* Returns the length of the text, which it does not end. Errands may call these two as well. */
	int (*file_read)(struct hal *hal, const char *path, char *text, size_t size);

	int (*errand_start)(struct hal *hal, struct errand *errand);
	bool (*errand_busy)(struct hal *hal, struct errand *errand);
};

struct hal {
	const struct hal_ops *ops;
	const void *context;
};

struct hal hal_kernel(void);

/* socket_path must outlive the result. */
struct hal hal_link(const char *socket_path);

static inline uint64_t hal_now_us(struct hal *hal)
{
	return hal->ops->now_us(hal);
}

static inline void hal_pause_us(struct hal *hal, uint64_t us)
{
	hal->ops->pause_us(hal, us);
}
