/* Finds a switch that conducts although it is open. */
#pragma once

#include "lib/core/moment.h"

struct stuck {
	struct {
		uint64_t closed_us; /* when it was last not known to be open */
		unsigned samples;   /* in a row, with current its way */
	} paths[PATH_COUNT];
};

/* Returns what to report as switch-stuck, if anything. */
struct report stuck_step(struct stuck *stuck, const struct moment *now);
