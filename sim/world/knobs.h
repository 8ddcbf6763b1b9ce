/* What `bms-sim set` and a scenario's `set` can do to the world. bms-sim(1) lists the keys. */
#pragma once

#include "sim/world/world.h"

/* On failure nothing has changed, and `why` says what would have been right. */
MUST_CHECK bool world_set(struct world *world, const char *key, const char *value, char *why,
                          size_t why_size);

/* The keys in turn, with N for a number; NULL after the last. */
const char *world_key(size_t index);

/* Whether such a board has the key, as world_key() spells it. */
bool world_has_key(const struct config *config, const char *key);
