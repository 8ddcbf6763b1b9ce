/* Someone who sees bmsd's state of charge once a second, and knows the true one. */
#pragma once

#include <jansson.h>

#include "sim/world/pack.h"

/* In percent. */
struct onlooker {
	double looks, last, last_current_ma;
	double worst_error, looks_outside_bound;
	double largest_step, rise_under_discharge;
};

void onlooker_see(struct onlooker *onlooker, const struct pack *pack, double percent, double bound);
void onlooker_tell(const struct onlooker *onlooker, json_t *truth);
