/* What the host's frames may do. No register is ever written as it was sent: each becomes a request. */
#pragma once

#include "daemon/hub.h"
#include "daemon/uart/frames.h"

struct manual {
	struct hub *hub;
	struct uart_settings settings; /* the last that came */
	struct manual_orders orders;   /* the last that were passed on */
	uint64_t review_us;            /* when to see which of the cells asked for are bled; 0 for never */
	uint64_t clear_again_us;       /* until then, a set bit is still the last request to clear */
	int64_t counted_from_nc;
	char ignored[512]; /* as last logged */
};

void manual_obey(struct manual *manual, const struct uart_command *command);

/* Call now and then. Logs the cells that were asked for and are not being bled. */
void manual_review(struct manual *manual);
