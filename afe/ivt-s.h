/* The result frames of Isabellenhütte's IVT-S, an isolated shunt on CAN. Pure. */
#pragma once

#include <linux/can.h>

#include "lib/core/sample.h"

#define IVT_S_PERIOD_US (20 * US_PER_MS) /* of the current */

/* Each has the identifier after the last's. */
enum ivt_s_channel {
	IVT_S_CURRENT, /* in milliamperes */
	IVT_S_U1,      /* in millivolts, as are the next two */
	IVT_S_U2,
	IVT_S_U3,
	IVT_S_CHANNELS,
};

struct ivt_s_result {
	enum ivt_s_channel channel;
	unsigned counter; /* goes round in 16 */
	bool overcurrent; /* by a threshold in the sensor */
	bool degraded;    /* this result is out of range, or less exact */
	bool broken;      /* none may be trusted */
	int32_t value;
};

/* False if the frame is not one of its results. first_id: the current's. */
MUST_CHECK bool ivt_s_decode(const struct can_frame *frame, canid_t first_id, bool little_endian,
                             struct ivt_s_result *ret);
