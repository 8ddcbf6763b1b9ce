#include "sim/world/inverter.h"

#include <math.h>

static void follow(struct course *course, double value, bool first)
{
	double step = first ? 0 : value - course->last;

	course->last = value;
	if (step == 0)
		return;
	course->reversals += step * course->direction < 0;
	course->direction = step;
	course->largest_step = fmax(course->largest_step, fabs(step));
}

void inverter_hear(struct inverter *inverter, struct bounds limits)
{
	bool first = inverter->heard_count == 0;

	follow(&inverter->charge_ma, limits.charge_ma, first);
	follow(&inverter->discharge_ma, limits.discharge_ma, first);
	follow(&inverter->charge_mv, limits.highest_mv, first);
	inverter->heard[inverter->heard_count++ % ARRAY_LEN(inverter->heard)] = limits;
}

struct bounds inverter_bounds(const struct inverter *inverter)
{
	struct bounds bounds = bounds_none();

	if (inverter->obeys == OBEYS_NOTHING)
		return bounds;
	if (inverter->heard_count <= inverter->delay_s) {
		bounds.charge_ma = bounds.discharge_ma = 0;
		return bounds;
	}

	const struct bounds *heard = &inverter->heard[(inverter->heard_count - 1 - inverter->delay_s) %
	                                              ARRAY_LEN(inverter->heard)];
	if (inverter->obeys != OBEYS_VOLTAGE) {
		bounds.charge_ma = heard->charge_ma;
		bounds.discharge_ma = heard->discharge_ma;
	}
	if (inverter->obeys != OBEYS_CURRENT) {
		bounds.highest_mv = heard->highest_mv + inverter->error_mv;
		bounds.lowest_mv = heard->lowest_mv + inverter->error_mv;
	}
	return bounds;
}
