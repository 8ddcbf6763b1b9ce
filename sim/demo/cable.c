#include "sim/demo/cable.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

static int open_end(struct cable_end *end)
{
	struct termios settings;

	end->master_fd = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK);
	if (end->master_fd < 0 || unlockpt(end->master_fd) < 0 ||
	    ptsname_r(end->master_fd, end->path, sizeof(end->path)) != 0)
		return -errno;
	end->slave_fd = open(end->path, O_RDWR | O_NOCTTY | O_CLOEXEC);
	if (end->slave_fd < 0 || tcgetattr(end->slave_fd, &settings) < 0)
		return -errno;

	cfmakeraw(&settings);
	cfsetspeed(&settings, B9600);
	return tcsetattr(end->slave_fd, TCSANOW, &settings) < 0 ? -errno : 0;
}

static int on_bytes(sd_event_source *source, int fd, uint32_t events, void *context)
{
	const struct cable_end *far = context;
	char bytes[512];
	ssize_t count = read(fd, bytes, sizeof(bytes));

	(void)source, (void)events;

	/* As on a wire, what nobody reads is lost. */
	if (count > 0 && write(far->master_fd, bytes, (size_t)count) != count)
		tcflush(far->slave_fd, TCIFLUSH);
	return 0;
}

int cable_lay(struct cable *cable, sd_event *event)
{
	int result = 0;

	for (int i = 0; i < CABLE_ENDS && result >= 0; i++) {
		result = open_end(&cable->ends[i]);
		if (result >= 0)
			result = sd_event_add_io(event, NULL, cable->ends[i].master_fd, EPOLLIN, on_bytes,
			                         &cable->ends[!i]);
	}
	return result;
}
