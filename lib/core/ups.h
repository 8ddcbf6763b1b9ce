/* The pack as a UPS: whether the mains has gone, and whether its loads should shut down. It moves no switch.
 */
#pragma once

#include "lib/core/core.h"

/* The order gives each its number in the Modbus map. */
enum mains_source {
	MAINS_BY_CURRENT,
	MAINS_BY_INPUT,
};

/* All zeros is on the mains, and not low. */
struct ups {
	bool on_battery, low;
	enum mains_source source;
	int64_t drain_us;    /* time spent discharging, less a share of the time since */
	uint64_t calm_us;    /* when there was last no cause to be low */
	uint64_t worried_us; /* and when there last was */
	uint64_t stepped_us;
};

struct ups_inputs {
	struct measurement mains;    /* whether it is present, where an input says */
	struct measurement permille; /* the state of charge */
	struct measurement to_empty_min;
};

/* After each step of the core. */
void ups_step(struct ups *ups, const struct core *core, struct ups_inputs inputs);
