/* Faults and warnings, in the two ways that inverters know. */
#pragma once

#include "lib/status/status.h"

/* Bytes 0 to 3 of frame 359. */
uint32_t alarms_as_flags(const struct status *status);

/* Frame 35A. stops_on_alarm: the inverter then neither charges nor discharges. */
uint64_t alarms_as_pairs(const struct status *status, bool stops_on_alarm);
