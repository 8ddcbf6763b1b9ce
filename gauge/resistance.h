/* Each cell's resistance, from how its voltage follows a step between two steady currents. Pure. */
#pragma once

#include "gauge/second.h"

struct resistances {
	int32_t steps; /* behind the values, up to as many as are averaged */
	int32_t uohm[CELLS_MAX];
};

struct step_finder {
	unsigned seconds;             /* whole ones in a row, up to 3 */
	int32_t current_ma[3];        /* in those, the latest first */
	int32_t before_mv[CELLS_MAX]; /* in the one before the latest */

	struct {
		uint64_t at_us; /* 0: there is none */
		int32_t current_ma, cell_mv[CELLS_MAX];
	} steady;
};

void resistances_step(struct resistances *resistances, struct step_finder *finder,
                      const struct second *second, const struct core_settings *settings);
