/* The back end in virtual time: transfers and pauses move the world's clock on, and nothing waits. */
#pragma once

#include "sim/world/world.h"

struct virtual_hal {
	struct hal hal; /* first, so that each converts to the other */
	struct world *world;
	size_t max_read;    /* the adapter's */
	bool edges_wanted;  /* on ALERT */
	uint64_t errand_us; /* the clock of an errand, which runs ahead of the world; 0 outside one */
};

void virtual_hal_init(struct virtual_hal *hal, struct world *world);
