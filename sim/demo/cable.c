#include "sim/demo/cable.h"

#include <unistd.h>

static int on_bytes(sd_event_source *source, int fd, uint32_t events, void *context)
{
	const struct pty *far = context;
	char bytes[512];
	ssize_t count = read(fd, bytes, sizeof(bytes));

	(void)source, (void)events;
	if (count > 0)
		pty_send(far, bytes, (size_t)count);
	return 0;
}

int cable_lay(struct cable *cable, sd_event *event)
{
	int result = 0;

	for (int i = 0; i < CABLE_ENDS && result >= 0; i++) {
		result = pty_open(&cable->ends[i]);
		if (result >= 0)
			result = sd_event_add_io(event, NULL, cable->ends[i].master_fd, EPOLLIN, on_bytes,
			                         &cable->ends[!i]);
	}
	return result;
}
