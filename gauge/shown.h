/* The state of charge that people and inverters see, which moves only as they would expect. Pure. */
#pragma once

#include "lib/core/readings.h"

#define SHOWN_NOT_QUITE_FULL 0.99

struct shown_step {
	double seconds, charge; /* since the last; the charge as a share of the pack's */
	double target;
	enum flow flow;
	bool at_once; /* the target needs no smoothing */
	bool full;    /* the charge has ended */
	bool cut_off;
};

/* By 0, for as long as the cut-off lasts. */
static inline bool shown_is_hidden(struct shown_step step)
{
	return step.cut_off && step.flow != FLOW_CHARGING;
}

/* From 0 to 1. */
double shown_next(double shown, struct shown_step step);
