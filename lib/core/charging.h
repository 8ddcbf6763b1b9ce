/* The phases of a charge, and when it has ended. */
#pragma once

#include "lib/core/moment.h"

/* The order gives each phase its number in the Modbus map. */
enum charge_phase {
	PHASE_BULK,
	PHASE_ABSORPTION,
	PHASE_FLOAT,
};

struct charging {
	enum charge_phase phase;
	bool full;             /* in float: the charge ended by its tail current, and not by time */
	uint64_t absorbed_us;  /* near the top, since the pack was last well below it */
	uint64_t levelled_us;  /* likewise, waiting for the balancer */
	uint64_t tail_us;      /* for which the end has been in sight */
	uint64_t below_us;     /* for which the pack has not been near the top */
	uint64_t sagged_us;    /* for which the voltage has been well below the top */
	int64_t discharged_nc; /* net, since the top */
};

void charging_step(struct charging *charging, const struct moment *now, bool levelling);

/* What this phase asks a charger to hold each cell at. */
int32_t charging_cell_mv(const struct charging *charging, const struct core_settings *settings);
