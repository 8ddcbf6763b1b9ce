/* What one cycle's readings and reports say about one fault. */
#pragma once

#include "lib/core/readings.h"

enum verdict {
	VERDICT_UNKNOWN, /* the readings that would tell are not live */
	VERDICT_SAFE,
	VERDICT_BETWEEN, /* no reason to trip, and none yet to release */
	VERDICT_BEYOND,
};

struct cause {
	unsigned channel; /* the cell or sensor, from 1; 0 if none */
	int32_t value;    /* its reading, for a fault with a level */
	struct report report;
};

struct evidence {
	enum verdict verdict;
	bool warns;
	uint64_t since_us; /* VERDICT_BEYOND: when that is first known to have held */
	uint64_t delay_us; /* and how long it may */
	struct cause cause;
};

struct evidence evidence_gather(enum fault fault, const struct core_settings *settings,
                                const struct readings *readings, const struct sample *sample,
                                uint64_t now_us);
