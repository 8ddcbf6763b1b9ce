/* A raw serial port. Each call returns a negative errno if it fails. */
#pragma once

#include "lib/base/macros.h"

/* 8N1 with no flow control. Each returns a descriptor that never blocks. */
MUST_CHECK int serial_open(const char *path);
MUST_CHECK int serial_claim(const char *path); /* -EBUSY, with the port untouched, if another bmsd has */

/* The same for a port that a library opens, and sets up at once: check before that, and lock after. */
MUST_CHECK int serial_check_free(const char *path);
MUST_CHECK int serial_lock(int fd);

/* Waits until what was written has gone. -ERANGE if the port has no rate near enough. */
MUST_CHECK int serial_set_baud(int fd, unsigned baud);
MUST_CHECK int serial_baud(int fd);
