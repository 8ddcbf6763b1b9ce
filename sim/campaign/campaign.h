/* Random scenarios, one for each seed, under the rule monitor. */
#pragma once

#include "sim/scenario/actions.h"

struct campaign {
	uint64_t first_seed;
	uint64_t hours;               /* it stops after the seed that reaches them */
	const char *profile, *config; /* if both are NULL, the seed picks a profile */
	bool print;                   /* each scenario, and not only one that fails */
};

/* Stops at the first seed that fails, and prints its scenario on standard output. */
enum outcome campaign_run(const struct campaign *campaign);
