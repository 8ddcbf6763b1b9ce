/*
 * Standby: an unused pack opens its FETs, and probes PACK+ for a charger or a load. A probe is two readings,
 * with the pre-charge path as it is, and a moment after it has been switched the other way.
 */
#pragma once

#include "lib/core/moment.h"
#include "lib/core/switching.h"

#define STANDBY_PROBE_US (200 * US_PER_MS)

struct standby {
	enum standby_stage stage;
	uint64_t changed_us; /* when it last went to rest or woke, or had to stay awake */
	uint64_t probe_us;   /* when the next is due */
	bool false_start;    /* it woke at once, for something too small to show as current */
	bool discharge_blocked;
};

/* busy: something other than current keeps the pack awake. blocked: paths, or about to be. */
void standby_step(struct standby *standby, const struct moment *now, bool busy, unsigned blocked);
