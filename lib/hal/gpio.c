#include "lib/hal/gpio.h"

#include <errno.h>

/* Looking for a line by name opens every chip, which is too much for each cycle. */
#define RETRY_US US_PER_S

int gpio_open(struct gpio_line *line)
{
	if (line->open)
		return 0;

	uint64_t now_us = hal_now_us(line->hal);
	if (now_us < line->retry_us)
		return line->error;

	line->error = line->hal->ops->line_open(line->hal, line->name, line->role, &line->handle);
	line->open = line->error >= 0;
	line->high = false;
	if (!line->open)
		line->retry_us = now_us + RETRY_US;
	return line->error;
}

void gpio_close(struct gpio_line *line)
{
	if (!line->open)
		return;
	if (line->role == LINE_OUTPUT)
		line->hal->ops->line_set(line->hal, &line->handle, false);
	line->hal->ops->line_close(line->hal, &line->handle);
	line->open = false;
}

static int close_on_error(struct gpio_line *line, int result)
{
	if (result < 0)
		gpio_close(line);
	return result;
}

static int drive(struct gpio_line *line, bool high)
{
	const struct hal_ops *ops = line->hal->ops;

	int result = high == line->high ? 0 : ops->line_set(line->hal, &line->handle, high);
	if (result < 0)
		return result;
	line->high = high;
	int level = ops->line_get(line->hal, &line->handle);
	return level < 0 ? level : level == high ? 0 : -EIO;
}

int gpio_drive(struct gpio_line *line, bool high)
{
	int result = gpio_open(line);

	return result < 0 ? result : close_on_error(line, drive(line, high));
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
