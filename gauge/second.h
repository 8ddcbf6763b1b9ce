/* The pack's readings, gathered over about a second. Pure. */
#pragma once

#include "lib/core/core.h"

struct second {
	uint64_t began_us, ended_us;
	int64_t passed_nc;
	bool whole; /* every reading was live throughout; if not, the rest does not hold */
	int32_t cell_mv[CELLS_MAX], median_mv;
	int32_t temp_mdegc; /* the cells' mean */
	bool bleeding;      /* which shifts some cells' readings by millivolts */
};

struct second_sums {
	uint64_t began_us;
	int64_t counted_nc; /* the front end's count at that time */
	int32_t samples;
	bool broken, bleeding;
	int32_t cell_mv[CELLS_MAX];
};

/* After each step of the core. True when a second has ended, or with hurry, whatever there is of one. */
bool second_gather(struct second_sums *sums, const struct core *core, int64_t counted_nc, bool hurry,
                   struct second *ret);

static inline double second_length_s(const struct second *second)
{
	return (double)(second->ended_us - second->began_us) / US_PER_S;
}

/* The lower of the middle two, if there are two. Its time grows with count alone. */
int32_t median_of(const int32_t *values, unsigned count);
