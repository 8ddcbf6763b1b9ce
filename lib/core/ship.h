/* Ship mode: the monitor chip asleep and the board off, until a button or a charger wakes them. */
#pragma once

#include "lib/core/moment.h"

enum ship_stage {
	SHIP_NONE,
	SHIP_PENDING, /* the paths are open, and the files are being made safe */
	SHIP_ASLEEP,  /* the chip is left alone until something else wakes it */
};

struct ship {
	enum ship_stage stage;
	bool by_itself;
	uint64_t deep_us; /* for which the pack has been deeply discharged, and not being charged */
};

/* empty: cell-undervoltage is active. precharging: by a current too small to show. */
void ship_step(struct ship *ship, const struct moment *now, bool empty, bool precharging);
