/* libgpiod 2. The handle's object is a request for the one line at its index. */
#include <errno.h>
#include <gpiod.h>
#include <linux/gpio.h>
#include <unistd.h>

#include "lib/hal/backend.h"

int kernel_line_find(const char *chip_path, const char *name)
{
	struct gpiod_chip *chip = gpiod_chip_open(chip_path);
	if (!chip)
		return -errno;

	int offset = -ENOENT;
	struct gpiod_line_info *line;
	for (unsigned i = 0; (line = gpiod_chip_get_line_info(chip, i)); i++) {
		offset = kernel_line_match(offset, name, i, gpiod_line_info_get_name(line));
		gpiod_line_info_free(line);
	}
	gpiod_chip_close(chip);
	return offset;
}

static bool describe(struct gpiod_line_settings *settings, enum line_role role)
{
	enum gpiod_line_value first =
		role == LINE_OUTPUT_HIGH ? GPIOD_LINE_VALUE_ACTIVE : GPIOD_LINE_VALUE_INACTIVE;
	enum gpiod_line_edge edge = role == LINE_RISING_EDGES ? GPIOD_LINE_EDGE_RISING : GPIOD_LINE_EDGE_NONE;

	if (line_is_output(role))
		return gpiod_line_settings_set_direction(settings, GPIOD_LINE_DIRECTION_OUTPUT) == 0 &&
		       gpiod_line_settings_set_output_value(settings, first) == 0;
	return gpiod_line_settings_set_direction(settings, GPIOD_LINE_DIRECTION_INPUT) == 0 &&
	       gpiod_line_settings_set_edge_detection(settings, edge) == 0;
}

int kernel_line_request(const char *chip_path, unsigned offset, enum line_role role, struct hal_handle *ret)
{
	struct gpiod_chip *chip = gpiod_chip_open(chip_path);
	if (!chip)
		return -errno;

	struct gpiod_line_settings *settings = gpiod_line_settings_new();
	struct gpiod_line_config *lines = gpiod_line_config_new();
	struct gpiod_request_config *consumer = gpiod_request_config_new();
	struct gpiod_line_request *request = NULL;

	if (settings && lines && consumer && describe(settings, role) &&
	    gpiod_line_config_add_line_settings(lines, &offset, 1, settings) == 0) {
		gpiod_request_config_set_consumer(consumer, LINE_CONSUMER);
		request = gpiod_chip_request_lines(chip, consumer, lines);
	}
	int result = request ? 0 : -errno;

	gpiod_request_config_free(consumer);
	gpiod_line_config_free(lines);
	gpiod_line_settings_free(settings);
	gpiod_chip_close(chip);
	if (request)
		*ret = (struct hal_handle){ .object = request,
			                    .index = offset,
			                    .fd = gpiod_line_request_get_fd(request) };
	return result;
}

int kernel_line_set(struct hal *hal, struct hal_handle *line, bool high)
{
	enum gpiod_line_value value = high ? GPIOD_LINE_VALUE_ACTIVE : GPIOD_LINE_VALUE_INACTIVE;

	(void)hal;
	return gpiod_line_request_set_value(line->object, line->index, value) < 0 ? -errno : 0;
}

int kernel_line_get(struct hal *hal, struct hal_handle *line)
{
	enum gpiod_line_value value = gpiod_line_request_get_value(line->object, line->index);

	(void)hal;
	return value == GPIOD_LINE_VALUE_ERROR ? -errno : value == GPIOD_LINE_VALUE_ACTIVE;
}

int kernel_line_read_edges(struct hal_handle *line)
{
	/* The events are only thrown away, and the library's buffer for them would have to be allocated. */
	struct gpio_v2_line_event events[EDGES_PER_READ];

	return read(line->fd, events, sizeof(events)) < 0 ? -errno : 0;
}

void kernel_line_close(struct hal *hal, struct hal_handle *line)
{
	(void)hal;
	gpiod_line_request_release(line->object);
}
