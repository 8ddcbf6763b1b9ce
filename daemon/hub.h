/* What the interfaces share. They all run on the main thread's event loop. */
#pragma once

#include <systemd/sd-event.h>

#include "daemon/control/thread.h"
#include "daemon/keeping.h"
#include "daemon/reload.h"
#include "daemon/shipping.h"
#include "lib/status/status.h"

struct hub {
	sd_event *event;
	struct config *config;              /* as in force; the control thread has a copy of its own */
	struct control *control;            /* NULL in a rack, as is the snapshot */
	const struct snapshot *snapshot;    /* the newest */
	const struct status *status;        /* and what is published of it */
	struct report reports[FAULT_COUNT]; /* each interface keeps its own warning up to date */
	struct keeping keeping;
	struct reload reload;
	struct shipping shipping;
};

/* Every interface gets a tick this often, to send what is periodic and to find what is missing. */
#define HUB_TICK_US US_PER_S

/* For the tick and CAN, which go before any number of clients. */
#define HUB_PRIORITY_PERIODIC SD_EVENT_PRIORITY_IMPORTANT
