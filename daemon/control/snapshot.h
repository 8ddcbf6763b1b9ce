/* All that the control cycle knew when it ended. Plain data: the interfaces each read a copy. */
#pragma once

#include "afe/afe.h"
#include "gauge/soc.h"
#include "lib/core/core.h"

struct snapshot {
	uint64_t cycles; /* completed so far */
	uint64_t started_us, taken_us;
	struct core core;
	unsigned closed; /* paths, as the switches last confirmed */
	bool confirmed;  /* in this cycle */
	bool precharging;
	struct cell_set bleeding;
	struct measurement terminal_mv;
	bool comms_enabled;
	struct afe_facts afe;
	struct gauge_values gauge;
	struct soc soc;
};
