/* Two pseudo-terminals joined back to back, in place of an RS-485 line. */
#pragma once

#include <systemd/sd-event.h>

#include "sim/live/pty.h"

enum {
	CABLE_BMSD,
	CABLE_USER,
	CABLE_ENDS
};

struct cable {
	struct pty ends[CABLE_ENDS];
};

/* The descriptors stay open until the program ends. */
MUST_CHECK int cable_lay(struct cable *cable, sd_event *event);
