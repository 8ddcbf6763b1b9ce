/* What 'bmsctl doctor' asks of the system. None of it claims a line or changes a thing. */
#pragma once

#include <stdbool.h>

#include "lib/base/findings.h"
#include "lib/config/config.h"

/* access.c. Whether it exists and bmsd's user may use it. mode: R_OK, W_OK. Adds a finding only if not. */
bool check_access(const char *check, const char *path, int mode, const char *if_missing,
                  struct findings *findings);

/* devices.c. The first is false if the chip cannot be asked. */
bool check_i2c(const char *path, int32_t address, struct findings *findings);
void check_files(const struct config *config, struct findings *findings);
bool check_serial(const char *path, struct findings *findings);
void check_ports(const struct config *config, struct findings *findings);
void check_store(const struct config *config, struct findings *findings);

/* lines.c */
void check_lines(const struct config *config, struct findings *findings);
