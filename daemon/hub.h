/* What the interfaces share. They all run on the main thread's event loop. */
#pragma once

#include <systemd/sd-event.h>

#include "daemon/control/thread.h"
#include "lib/status/status.h"

struct hub {
	sd_event *event;
	const struct config *config;
	struct control *control;
	const struct status *status;        /* the newest */
	struct report reports[FAULT_COUNT]; /* each interface keeps its own warning up to date */
};

/* Every interface gets a tick this often, to send what is periodic and to find what is missing. */
#define HUB_TICK_US US_PER_S
