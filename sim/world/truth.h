/* What is really so in the world, for `bms-sim get` and a scenario's `expect`. */
#pragma once

#include <jansson.h>

#include "sim/world/world.h"

/* The caller owns the result. */
json_t *world_truth(const struct world *world);
