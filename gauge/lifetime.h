/* What the pack has been through, over all of bmsd's runs. Pure. */
#pragma once

#include "lib/core/core.h"

struct range {
	bool known;
	int32_t min, max;
};

struct lifetime {
	int64_t run_us;
	int64_t charged_uah, discharged_uah;
	int64_t starts, trips;
	struct range ranges[QUANTITY_COUNT];

	/* Of this run */
	int64_t counted_nc;
	uint64_t stepped_us;
};

/* After each step of the core. counted_nc: the front end's count. */
void lifetime_step(struct lifetime *lifetime, const struct core *core, int64_t counted_nc);

/* Takes in what earlier runs had. */
void lifetime_add(struct lifetime *lifetime, const struct lifetime *earlier);
