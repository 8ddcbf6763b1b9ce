/* A serial port for the control thread. Rates such as 250000 need termios2, which libc's termios.h would
 * hide. */
#include <asm/termbits.h>
#include <poll.h>
#include <sys/ioctl.h>

#include "lib/base/system.h"
#include "lib/hal/backend.h"
#include "lib/hal/serial.h"

#define TOLERANCE_PERMILLE 15

int kernel_serial_open(struct hal *hal, const char *path, enum hal_claim claim, struct hal_handle *ret)
{
	int fd = claim == HAL_EXCLUSIVE ? serial_claim(path) : serial_open(path);

	(void)hal;
	if (fd >= 0)
		*ret = (struct hal_handle){ .fd = fd };
	return fd < 0 ? fd : 0;
}

int serial_set_baud(int fd, unsigned baud)
{
	struct termios2 settings;

	if (ioctl(fd, TCGETS2, &settings) < 0)
		return -errno;
	settings.c_cflag = (settings.c_cflag & ~(tcflag_t)(CBAUD | CBAUD << IBSHIFT)) | BOTHER;
	settings.c_ispeed = settings.c_ospeed = baud;
	if (ioctl(fd, TCSETSW2, &settings) < 0)
		return -errno;

	/* A driver takes the nearest rate that it has, and says so only when asked. */
	int taken = serial_baud(fd);
	return taken < 0                                                         ? taken
	       : abs(taken - (int)baud) <= (int)baud * TOLERANCE_PERMILLE / 1000 ? 0
	                                                                         : -ERANGE;
}

int serial_baud(int fd)
{
	struct termios2 settings;

	return ioctl(fd, TCGETS2, &settings) < 0 ? -errno : (int)settings.c_ospeed;
}

int kernel_serial_set_baud(struct hal *hal, struct hal_handle *port, unsigned baud)
{
	(void)hal;
	return serial_set_baud(port->fd, baud);
}

int kernel_serial_write(struct hal *hal, struct hal_handle *port, const uint8_t *bytes, size_t length)
{
	ssize_t written = write(port->fd, bytes, length);

	(void)hal;
	return written < 0 ? -errno : (size_t)written == length ? 0 : -EAGAIN;
}

int kernel_serial_read(struct hal *hal, struct hal_handle *port, uint8_t *bytes, size_t length,
                       uint64_t until_us)
{
	size_t got = 0;

	(void)hal;
	while (got < length) {
		uint64_t now_us = monotonic_us();
		struct timespec left = timespec_of_us(until_us > now_us ? until_us - now_us : 0);
		struct pollfd ready = { .fd = port->fd, .events = POLLIN };

		if (ppoll(&ready, 1, &left, NULL) == 0)
			break;

		ssize_t count = read(port->fd, bytes + got, length - got);
		if (count < 0 && errno != EAGAIN && errno != EINTR)
			return -errno;
		if (count <= 0 && ready.revents & (POLLHUP | POLLERR))
			return -ENODEV;
		got += count > 0 ? (size_t)count : 0;
	}
	return (int)got;
}
