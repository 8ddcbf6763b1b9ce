#include "lib/hal/gpio.h"

#include <errno.h>

#include "lib/hal/line-name.h"

/* Looking for a line by name opens every chip, which is too much for each cycle. */
#define RETRY_US US_PER_S

/* From active to the level on the wire, and back. */
static bool on_wire(const struct gpio_line *line, bool high)
{
	return high != line_name_is_inverted(line->name);
}

static enum line_role role_on_wire(const struct gpio_line *line)
{
	if (!line_is_output(line->role))
		return line->role;
	return on_wire(line, line->role == LINE_OUTPUT_HIGH) ? LINE_OUTPUT_HIGH : LINE_OUTPUT;
}

int gpio_open(struct gpio_line *line)
{
	if (line->open)
		return 0;

	uint64_t now_us = hal_now_us(line->hal);
	if (now_us < line->retry_us)
		return line->error;

	line->error = line->hal->ops->line_open(line->hal, line_name_bare(line->name), role_on_wire(line),
	                                        &line->handle);
	line->open = line->error >= 0;
	line->high = line->role == LINE_OUTPUT_HIGH;
	if (!line->open)
		line->retry_us = now_us + RETRY_US;
	return line->error;
}

void gpio_close(struct gpio_line *line)
{
	if (!line->open)
		return;
	if (line_is_output(line->role))
		line->hal->ops->line_set(line->hal, &line->handle, role_on_wire(line) == LINE_OUTPUT_HIGH);
	line->hal->ops->line_close(line->hal, &line->handle);
	line->open = false;
}

static int close_on_error(struct gpio_line *line, int result)
{
	if (result < 0)
		gpio_close(line);
	return result;
}

static int read_level(struct gpio_line *line)
{
	int level = line->hal->ops->line_get(line->hal, &line->handle);

	return level < 0 ? level : on_wire(line, level);
}

static int drive(struct gpio_line *line, bool high)
{
	const struct hal_ops *ops = line->hal->ops;

	int result = high == line->high ? 0 : ops->line_set(line->hal, &line->handle, on_wire(line, high));
	if (result < 0)
		return result;
	line->high = high;
	int level = read_level(line);
	return level < 0 ? level : level == high ? 0 : -EIO;
}

int gpio_drive(struct gpio_line *line, bool high)
{
	int result = gpio_open(line);

	return result < 0 ? result : close_on_error(line, drive(line, high));
}

int gpio_read(struct gpio_line *line)
{
	int result = gpio_open(line);

	return result < 0 ? result : close_on_error(line, read_level(line));
}

int gpio_take_edges(struct gpio_line *line)
{
	int result = gpio_open(line);

	return result < 0 ? result
	                  : close_on_error(line, line->hal->ops->line_take_edges(line->hal, &line->handle));
}

int gpio_fd(const struct gpio_line *line)
{
	return line->open ? line->handle.fd : -1;
}
