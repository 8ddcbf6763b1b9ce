/* The status in the frames that Pylontech's low-voltage batteries send. Pure. bmsd-can(7) is the manual. */
#pragma once

#include <linux/can.h>
#include <stddef.h>

#include "lib/status/status.h"

#define PYLONTECH_FRAMES_MAX 6

/* Whether every value that the frames carry is known. */
bool pylontech_is_complete(const struct status *status);

/* Returns how many frames it made. The format cannot say "unknown", so such a frame is left out. */
size_t pylontech_encode(const struct status *status, const char *maker,
                        struct can_frame ret[PYLONTECH_FRAMES_MAX]);
