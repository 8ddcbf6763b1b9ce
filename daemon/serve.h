/* bmsd at work: the control thread, and the event loop that publishes what it finds. */
#pragma once

#include "daemon/control/switches.h"

/* Runs until SIGTERM or SIGINT. Unless it fails to start, *ret says how it left the pack. */
MUST_CHECK int serve(struct config *config, struct hal *hal, struct safe_state *ret);
