/* What the pre-charge path is needed for, and the limits on its use: no trip of the front end opens it. */
#pragma once

#include "lib/core/moment.h"
#include "lib/core/switching.h"

struct precharge {
	bool drained;               /* a cell is too low for the charge FET */
	bool charger_seen;          /* PACK+ is above the stack */
	bool load_is_low;           /* PACK+ is well below it, or unknown; for contactors, also well above */
	uint64_t load_us, cells_us; /* for which each use has had the path in this try */
	uint64_t try_us;            /* of load_us, since the path last closed */

	bool alone;      /* in parallel: a try has failed on a bus that no other pack has held up since */
	bool settled;    /* PACK+ has stopped rising */
	int32_t mark_mv; /* as it was at mark_us */
	uint64_t mark_us, used_us;
	uint64_t cool_us; /* after a failure, the resistor rests until then */
};

/* use: what the path was last switched on for. Returns what to report as precharge-failed, if anything. */
struct report precharge_step(struct precharge *precharge, const struct moment *now, enum precharge_use use);
