/* Two pseudo-terminals joined back to back, in place of an RS-485 line. */
#pragma once

#include <systemd/sd-event.h>

#include "lib/base/macros.h"

enum {
	CABLE_BMSD,
	CABLE_USER,
	CABLE_ENDS
};

struct cable {
	struct cable_end {
		char path[64];
		int master_fd;
		int slave_fd; /* kept open, or the master would hang up between users */
	} ends[CABLE_ENDS];
};

/* The descriptors stay open until the program ends. */
MUST_CHECK int cable_lay(struct cable *cable, sd_event *event);
