#include "daemon/listener.h"

#include <stdbool.h>
#include <sys/socket.h>

#include "lib/base/system.h"

int watch_input(sd_event *event, int fd, sd_event_io_handler_t handler, void *context, sd_event_source **ret)
{
	int result = sd_event_add_io(event, ret, fd, EPOLLIN, handler, context);
	if (result < 0) {
		close(fd);
		return result;
	}
	return sd_event_source_set_io_fd_own(*ret, true);
}

static int on_knock(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct listener *listener = context;
	int client = accept4(fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC), error = errno;

	(void)source, (void)events;
	if (client >= 0) {
		listener->on_client(listener, client);
	} else if (error == EMFILE || error == ENFILE || error == ENOBUFS || error == ENOMEM) {
		/* These leave the client waiting, and the loop would spin on it. */
		listener_close(listener);
		listener->on_client(listener, -error);
	}
	return 0;
}

int listener_open(struct listener *listener, sd_event *event, int fd)
{
	CLEANUP(fd_close) int owned = fd;

	if (fd < 0)
		return fd;
	if (listen(fd, SOMAXCONN) < 0)
		return -errno;
	return watch_input(event, fd_take(&owned), on_knock, listener, &listener->source);
}

void listener_close(struct listener *listener)
{
	listener->source = sd_event_source_disable_unref(listener->source);
}
