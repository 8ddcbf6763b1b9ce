/*
 * A GPIO line. It is claimed on first use, given up on any error, and claimed again on the next. A claim that
 * fails is repeated after a second. Here high means active, whichever level its name makes that.
 */
#pragma once

#include "lib/hal/hal.h"

struct gpio_line {
	struct hal *hal;
	const char *name;
	enum line_role role;
	bool open;
	bool high; /* an output, as last driven */
	struct hal_handle handle;
	int error; /* why it is not open */
	uint64_t retry_us;
};

MUST_CHECK int gpio_open(struct gpio_line *line);

/* An output is first driven as it started: what a released line does is up to the pin's driver. */
void gpio_close(struct gpio_line *line);

/* Succeeds only if the line reads back at that level. One that has lost it is an error, and is given up. */
MUST_CHECK int gpio_drive(struct gpio_line *line, bool high);

/* Returns whether an input is high. */
MUST_CHECK int gpio_read(struct gpio_line *line);

/* Never blocks. Returns 1 if an edge has come since the last call. */
MUST_CHECK int gpio_take_edges(struct gpio_line *line);

/* To wait on for edges; -1 while there is none. */
int gpio_fd(const struct gpio_line *line);
