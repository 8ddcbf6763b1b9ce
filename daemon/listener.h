/* A listening socket on the event loop, for the interfaces that have clients. */
#pragma once

#include <systemd/sd-event.h>

#include "lib/base/macros.h"

struct listener {
	/* Takes fd, which never blocks. Or gets a negative errno, and then the listener has closed. */
	void (*on_client)(struct listener *listener, int fd);
	sd_event_source *source; /* NULL while it is closed */
};

/* Takes fd, a bound socket; or passes its negative errno on. */
MUST_CHECK int listener_open(struct listener *listener, sd_event *event, int fd);
void listener_close(struct listener *listener);

/* Takes fd even if it fails. The source then owns it. */
MUST_CHECK int watch_input(sd_event *event, int fd, sd_event_io_handler_t handler, void *context,
                           sd_event_source **ret);
