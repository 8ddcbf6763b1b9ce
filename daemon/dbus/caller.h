/* Who has made a call. */
#pragma once

#include <stdbool.h>
#include <systemd/sd-bus.h>

#include "lib/base/macros.h"

#define UNKNOWN_CALLER "an unknown client"

struct caller {
	char name[32];
	bool known;
};

/* Without waiting: this thread also feeds the watchdog. A bus that hangs delays the answer only by a second.
 */
MUST_CHECK int caller_ask(sd_bus_message *call, sd_bus_slot **ret, sd_bus_message_handler_t on_answer,
                          void *context);
struct caller caller_in(sd_bus_message *answer);
