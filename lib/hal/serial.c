#include "lib/hal/serial.h"

#include <fcntl.h>
#include <stdbool.h>
#include <sys/file.h>
#include <termios.h>

#include "lib/base/system.h"

#define OPEN_FLAGS (O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)

int serial_lock(int fd)
{
	return flock(fd, LOCK_EX | LOCK_NB) < 0 ? -EBUSY : 0;
}

int serial_check_free(const char *path)
{
	CLEANUP(fd_close) int fd = open(path, OPEN_FLAGS);

	return fd < 0 ? -errno : serial_lock(fd);
}

static int open_raw(const char *path, bool exclusive)
{
	CLEANUP(fd_close) int fd = open(path, OPEN_FLAGS);
	struct termios settings;

	if (fd < 0 || tcgetattr(fd, &settings) < 0)
		return -errno;
	if (exclusive && serial_lock(fd) < 0)
		return -EBUSY;
	cfmakeraw(&settings);
	settings.c_cflag = (settings.c_cflag & ~(tcflag_t)(CSTOPB | CRTSCTS)) | CLOCAL | CREAD;
	settings.c_iflag &= ~(tcflag_t)IXOFF;
	if (tcsetattr(fd, TCSANOW, &settings) < 0 || tcflush(fd, TCIOFLUSH) < 0)
		return -errno;
	return fd_take(&fd);
}

int serial_open(const char *path)
{
	return open_raw(path, false);
}

int serial_claim(const char *path)
{
	return open_raw(path, true);
}
