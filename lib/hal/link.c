/* The back end for a simulated pack. Its serial port is a pseudo-terminal, and so the kernel's. */
#include "lib/hal/link.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>

#include "lib/base/system.h"
#include "lib/base/unix-socket.h"
#include "lib/hal/backend.h"

#define TIMEOUT_US (2 * US_PER_S)

int link_connect(const char *socket_path)
{
	return unix_socket_connect(socket_path, TIMEOUT_US);
}

/* The answer replaces the question. */
static int ask(int fd, struct link_message *message)
{
	if (send(fd, message, sizeof(*message), MSG_NOSIGNAL) < 0)
		return -errno;

	ssize_t received;
	do
		received = recv(fd, message, sizeof(*message), 0);
	while (received < 0 && errno == EINTR);
	/* Not ETIMEDOUT, which passes for a silent chip: the late answer must not meet the next question. */
	if (received < 0)
		return errno == EAGAIN ? -ETIME : -errno;
	return received == sizeof(*message) ? message->value : -ECONNRESET;
}

static int open_with(struct hal *hal, struct link_message *message, struct hal_handle *ret)
{
	CLEANUP(fd_close) int fd = link_connect(hal->context);
	int result = fd < 0 ? fd : ask(fd, message);

	if (result < 0)
		return result;
	*ret = (struct hal_handle){ .fd = fd_take(&fd), .max_read = sizeof(message->data) };
	return 0;
}

static int i2c_open(struct hal *hal, const char *path, uint8_t address, enum hal_claim claim,
                    struct hal_handle *ret)
{
	struct link_message message = { .verb = LINK_OPEN_I2C, .value = address, .argument = (uint8_t)claim };

	(void)path;
	return open_with(hal, &message, ret);
}

static int i2c_transfer(struct hal *hal, struct hal_handle *device, const uint8_t *out, size_t out_len,
                        uint8_t *in, size_t in_len)
{
	struct link_message message = { .verb = LINK_TRANSFER,
		                        .length = (uint16_t)out_len,
		                        .value = (int32_t)in_len };

	(void)hal;
	if (out_len > sizeof(message.data) || in_len > sizeof(message.data))
		return -EMSGSIZE;
	memcpy(message.data, out, out_len);

	int result = ask(device->fd, &message);
	if (result >= 0 && in_len > 0)
		memcpy(in, message.data, in_len);
	return result;
}

static int can_open_link(struct hal *hal, const char *interface, canid_t first, unsigned count,
                         struct hal_handle *ret)
{
	(void)interface, (void)first, (void)count;
	return open_with(hal, &(struct link_message){ .verb = LINK_OPEN_CAN }, ret);
}

static struct link_message message_with_name(enum link_verb verb, const char *name)
{
	struct link_message message = { .verb = (uint8_t)verb };

	message.length = (uint16_t)strnlen(name, sizeof(message.data) - 1);
	memcpy(message.data, name, message.length);
	return message;
}

static int line_open(struct hal *hal, const char *name, enum line_role role, struct hal_handle *ret)
{
	struct link_message message = message_with_name(LINK_OPEN_LINE, name);

	message.argument = (uint8_t)role;
	return open_with(hal, &message, ret);
}

static int line_set(struct hal *hal, struct hal_handle *line, bool high)
{
	(void)hal;
	return ask(line->fd, &(struct link_message){ .verb = LINK_SET, .value = high });
}

static int line_get(struct hal *hal, struct hal_handle *line)
{
	(void)hal;
	return ask(line->fd, &(struct link_message){ .verb = LINK_GET });
}

static int line_take_edges(struct hal *hal, struct hal_handle *line)
{
	struct link_message edge;
	ssize_t received;
	int seen = 0;

	(void)hal;
	while ((received = recv(line->fd, &edge, sizeof(edge), MSG_DONTWAIT)) > 0)
		seen = 1;
	return received == 0 ? -ECONNRESET : errno == EAGAIN ? seen : -errno;
}

int simulated_file_find(struct hal *hal, const char *pattern, char ret_path[HAL_PATH_MAX])
{
	(void)hal;
	return snprintf(ret_path, HAL_PATH_MAX, "%s", pattern);
}

static int file_read(struct hal *hal, const char *path, char *text, size_t size)
{
	struct link_message message = message_with_name(LINK_READ_FILE, path);
	CLEANUP(fd_close) int fd = link_connect(hal->context);

	int length = fd < 0 ? fd : ask(fd, &message);
	if (length < 0)
		return length;
	if ((size_t)length > size || (size_t)length > sizeof(message.data))
		return -EMSGSIZE;
	memcpy(text, message.data, (size_t)length);
	return length;
}

struct hal hal_link(const char *socket_path)
{
	static const struct hal_ops ops = {
		.now_us = real_now_us,
		.pause_us = real_pause_us,
		.i2c_open = i2c_open,
		.i2c_transfer = i2c_transfer,
		.serial_open = kernel_serial_open,
		.serial_set_baud = kernel_serial_set_baud,
		.serial_write = kernel_serial_write,
		.serial_read = kernel_serial_read,
		.can_open = can_open_link,
		.can_hear = kernel_can_hear,
		.close = real_close_fd,
		.line_open = line_open,
		.line_set = line_set,
		.line_get = line_get,
		.line_take_edges = line_take_edges,
		.line_close = real_close_fd,
		.file_find = simulated_file_find,
		.file_read = file_read,
		.errand_start = real_errand_start,
		.errand_busy = real_errand_busy,
	};

	return (struct hal){ .ops = &ops, .context = socket_path };
}
