#include "sim/live/pty.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

int pty_open(struct pty *ret)
{
	struct termios settings;
	char path[sizeof(ret->path)];

	ret->master_fd = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK);
	if (ret->master_fd < 0 || unlockpt(ret->master_fd) < 0 ||
	    ptsname_r(ret->master_fd, path, sizeof(path)) != 0)
		return -errno;
	memcpy(ret->path, path, sizeof(path));
	ret->slave_fd = open(path, O_RDWR | O_NOCTTY | O_CLOEXEC);
	if (ret->slave_fd < 0 || tcgetattr(ret->slave_fd, &settings) < 0)
		return -errno;

	cfmakeraw(&settings);
	cfsetspeed(&settings, B9600);
	return tcsetattr(ret->slave_fd, TCSANOW, &settings) < 0 ? -errno : 0;
}

void pty_send(const struct pty *pty, const void *bytes, size_t count)
{
	if (write(pty->master_fd, bytes, count) != (ssize_t)count)
		tcflush(pty->slave_fd, TCIFLUSH);
}
