#include "lib/hal/serial.h"

#include <fcntl.h>

#include "lib/base/system.h"

int serial_open(const char *path, speed_t speed)
{
	CLEANUP(fd_close) int fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	struct termios settings;

	if (fd < 0 || tcgetattr(fd, &settings) < 0)
		return -errno;
	cfmakeraw(&settings);
	settings.c_cflag = (settings.c_cflag & ~(tcflag_t)(CSTOPB | CRTSCTS)) | CLOCAL | CREAD;
	settings.c_iflag &= ~(tcflag_t)IXOFF;
	if (cfsetspeed(&settings, speed) < 0 || tcsetattr(fd, TCSANOW, &settings) < 0 ||
	    tcflush(fd, TCIOFLUSH) < 0)
		return -errno;
	return fd_take(&fd);
}
