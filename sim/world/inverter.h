/* An inverter-charger that is told the limits once a second, in CAN's steps of 0.1, and follows them late. */
#pragma once

#include "sim/world/terminals.h"

#define INVERTER_DELAY_MAX_S 30

enum obedience {
	OBEYS_NOTHING,
	OBEYS_CURRENT,
	OBEYS_VOLTAGE,
	OBEYS_BOTH,
};

/* How a limit has moved since it was first heard. */
struct course {
	double last, direction;
	unsigned reversals;
	double largest_step;
};

struct inverter {
	enum obedience obeys;
	unsigned delay_s;
	double error_mv; /* how much higher than it thinks it holds the pack */
	struct bounds heard[INVERTER_DELAY_MAX_S + 1];
	uint64_t heard_count;
	struct course charge_ma, discharge_ma, charge_mv;
};

void inverter_hear(struct inverter *inverter, struct bounds limits);

/* One that obeys does nothing until it has heard something. */
struct bounds inverter_bounds(const struct inverter *inverter);
