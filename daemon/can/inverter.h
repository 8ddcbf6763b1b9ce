/* The status in the dialects that low-voltage inverters know. Pure. bmsd-can(7) is the manual. */
#pragma once

#include <linux/can.h>

#include "daemon/publish/nameplate.h"
#include "lib/status/status.h"

#define INVERTER_FRAMES_MAX 16
#define INVERTER_IDS ((struct can_filter){ 0x340, CAN_EFF_FLAG | 0x7C0 })

/* Whether every value that the frames carry is known. */
bool inverter_is_complete(const struct status *status);

/*
 * Returns how many frames it made. The first never changes. The formats cannot say "unknown", so such a frame
 * is left out.
 */
size_t inverter_encode(const struct can_config *config, const struct nameplate *nameplate,
                       const struct status *status, struct can_frame ret[INVERTER_FRAMES_MAX]);
