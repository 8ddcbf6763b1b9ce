/* The back end for a real board. */
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>

#include "lib/base/system.h"
#include "lib/hal/backend.h"

uint64_t real_now_us(struct hal *hal)
{
	(void)hal;
	return monotonic_us();
}

void real_pause_us(struct hal *hal, uint64_t us)
{
	(void)hal;
	sleep_us(us);
}

void real_close_fd(struct hal *hal, struct hal_handle *handle)
{
	(void)hal;
	fd_close(&handle->fd);
}

int kernel_line_match(int found, const char *wanted, unsigned offset, const char *name)
{
	if (!name || strcmp(name, wanted) != 0)
		return found;
	return found == -ENOENT ? (int)offset : -ENOTUNIQ;
}

/* Names need not be unique, even on one chip, and a guess between two could drive the wrong FET. */
static int find_by_name(const glob_t *chips, const char *name, struct line_name *ret)
{
	const char *chip_path = NULL;
	int offset = -ENOENT;

	for (size_t i = 0; i < chips->gl_pathc; i++) {
		int found = kernel_line_find(chips->gl_pathv[i], name);

		if (found == -ENOTUNIQ || (found >= 0 && chip_path))
			return -ENOTUNIQ;
		if (found >= 0)
			chip_path = chips->gl_pathv[i];
		if (found >= 0 || (!chip_path && found != -ENOENT))
			offset = found;
	}
	if (!chip_path)
		return offset;
	snprintf(ret->chip_path, sizeof(ret->chip_path), "%s", chip_path);
	ret->offset = (unsigned)offset;
	return 0;
}

int kernel_line_locate(const char *name, struct line_name *ret)
{
	glob_t chips;

	int result = line_name_parse(name, ret);
	if (result < 0 || ret->chip_path[0])
		return result;

	if (glob("/dev/gpiochip*", 0, NULL, &chips) != 0)
		return -ENOENT;
	result = find_by_name(&chips, name, ret);
	globfree(&chips);
	return result;
}

static int line_open(struct hal *hal, const char *name, enum line_role role, struct hal_handle *ret)
{
	struct line_name place;
	int result = kernel_line_locate(name, &place);

	(void)hal;
	return result < 0 ? result : kernel_line_request(place.chip_path, place.offset, role, ret);
}

static int line_take_edges(struct hal *hal, struct hal_handle *line)
{
	struct pollfd ready = { .fd = line->fd, .events = POLLIN };

	(void)hal;
	if (poll(&ready, 1, 0) <= 0)
		return 0;
	if (!(ready.revents & POLLIN))
		return -ENODEV;

	int result = kernel_line_read_edges(line);
	return result < 0 ? result : 1;
}

static int file_find(struct hal *hal, const char *pattern, char ret_path[HAL_PATH_MAX])
{
	glob_t paths;

	(void)hal;
	if (glob(pattern, 0, NULL, &paths) != 0)
		return -ENOENT;

	int length =
		paths.gl_pathc == 1 ? snprintf(ret_path, HAL_PATH_MAX, "%s", paths.gl_pathv[0]) : -ENOTUNIQ;
	globfree(&paths);
	return length >= HAL_PATH_MAX ? -ENAMETOOLONG : length;
}

/* Opened anew each time, so that a device which has gone and come back needs no thought. */
static int file_read(struct hal *hal, const char *path, char *text, size_t size)
{
	CLEANUP(fd_close) int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
	ssize_t length = fd < 0 ? -1 : read(fd, text, size);

	(void)hal;
	return length < 0 ? -errno : (int)length;
}

struct hal hal_kernel(void)
{
	static const struct hal_ops ops = {
		.now_us = real_now_us,
		.pause_us = real_pause_us,
		.i2c_open = kernel_i2c_open,
		.i2c_transfer = kernel_i2c_transfer,
		.serial_open = kernel_serial_open,
		.serial_set_baud = kernel_serial_set_baud,
		.serial_write = kernel_serial_write,
		.serial_read = kernel_serial_read,
		.can_open = kernel_can_open,
		.can_hear = kernel_can_hear,
		.close = real_close_fd,
		.line_open = line_open,
		.line_set = kernel_line_set,
		.line_get = kernel_line_get,
		.line_take_edges = line_take_edges,
		.line_close = kernel_line_close,
		.file_find = file_find,
		.file_read = file_read,
		.errand_start = real_errand_start,
		.errand_busy = real_errand_busy,
	};

	return (struct hal){ .ops = &ops };
}
