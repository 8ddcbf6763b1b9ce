/* libgpiod 1.6. The handle's object is the line, which owns its chip. */
#include <errno.h>
#include <gpiod.h>

#include "lib/hal/backend.h"

int kernel_line_find(const char *chip_path, const char *name)
{
	struct gpiod_chip *chip = gpiod_chip_open(chip_path);
	if (!chip)
		return -errno;

	int offset = -ENOENT;
	for (unsigned i = 0; i < gpiod_chip_num_lines(chip); i++) {
		struct gpiod_line *line = gpiod_chip_get_line(chip, i);

		offset = kernel_line_match(offset, name, i, line ? gpiod_line_name(line) : NULL);
	}
	gpiod_chip_close(chip);
	return offset;
}

static int request(struct gpiod_line *line, enum line_role role)
{
	if (line_is_output(role))
		return gpiod_line_request_output(line, LINE_CONSUMER, role == LINE_OUTPUT_HIGH);
	if (role == LINE_INPUT)
		return gpiod_line_request_input(line, LINE_CONSUMER);
	return gpiod_line_request_rising_edge_events(line, LINE_CONSUMER);
}

int kernel_line_request(const char *chip_path, unsigned offset, enum line_role role, struct hal_handle *ret)
{
	struct gpiod_chip *chip = gpiod_chip_open(chip_path);
	if (!chip)
		return -errno;

	struct gpiod_line *line = gpiod_chip_get_line(chip, offset);
	if (!line || request(line, role) < 0) {
		int error = -errno;

		gpiod_chip_close(chip);
		return error;
	}
	*ret = (struct hal_handle){ .object = line,
		                    .fd = role == LINE_RISING_EDGES ? gpiod_line_event_get_fd(line) : -1 };
	return 0;
}

int kernel_line_set(struct hal *hal, struct hal_handle *line, bool high)
{
	(void)hal;
	return gpiod_line_set_value(line->object, high) < 0 ? -errno : 0;
}

int kernel_line_get(struct hal *hal, struct hal_handle *line)
{
	int level = gpiod_line_get_value(line->object);

	(void)hal;
	return level < 0 ? -errno : level;
}

int kernel_line_read_edges(struct hal_handle *line)
{
	struct gpiod_line_event events[EDGES_PER_READ];

	return gpiod_line_event_read_multiple(line->object, events, EDGES_PER_READ) < 0 ? -errno : 0;
}

void kernel_line_close(struct hal *hal, struct hal_handle *line)
{
	(void)hal;
	gpiod_chip_close(gpiod_line_get_chip(line->object));
}
