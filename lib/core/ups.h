/* A battery as a UPS: whether the mains has gone, and whether its loads should shut down. It moves no switch.
 */
#pragma once

#include "lib/core/core.h"

/* The order gives each its number in the Modbus map. */
enum mains_source {
	MAINS_UNKNOWN,
	MAINS_BY_CURRENT,
	MAINS_BY_INPUT,
};

/* All zeros to begin with. */
struct ups {
	bool on_battery, low;
	enum mains_source source;

	int64_t watched_us; /* for which the current has told anything, up to a moment */
	int64_t drain_us;   /* time spent discharging, less a share of the time since */
	uint64_t drawn_us;  /* when the pack last fed the load */
	bool cut_off;       /* it was stopped from doing so, and still is */

	bool running_out;
	uint64_t calm_us, worried_us; /* when there was last no cause for that, and when there last was */
	uint64_t able_us;             /* when the pack last could discharge */
	uint64_t stepped_us;
};

struct ups_inputs {
	const struct ups_rule *rule;
	uint64_t us;
	struct measurement current_ma;
	int32_t current_error_ma;
	enum flow flow;
	bool serving, cannot_discharge, takes_charge;
	bool cut_off_is_near; /* whatever the state of charge says */

	struct measurement mains;    /* whether it is present, where an input says */
	struct measurement permille; /* the state of charge */
	struct measurement to_empty_min;
};

/* All but the last three, for a pack after a step of its core. */
struct ups_inputs ups_inputs_of(const struct core *core);

void ups_step(struct ups *ups, const struct ups_inputs *inputs);
