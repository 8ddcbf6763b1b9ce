/* The token of a request to the control thread, by which its result finds the way back. */
#pragma once

#include "daemon/control/mailbox.h"

struct asker {
	/* The hub's status already shows the effect. */
	void (*note_served)(struct asker *asker, const struct queued_request *served);
};
