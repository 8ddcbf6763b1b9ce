/* Which switches to close. */
#pragma once

#include <stdbool.h>

#include "lib/core/pack.h"

/* All masks of paths. */
struct switching_inputs {
	bool must_open;        /* the front end is known not to be guarding the pack */
	bool may_close;        /* it is armed, and every reading is live */
	unsigned closed;       /* as the switches last confirmed */
	unsigned blocked;      /* by a fault or a hold */
	unsigned doubted;      /* about to be blocked, or only just tripped: may stay closed, but not close */
	unsigned diode_loaded; /* real current flows the other way through this path's FET */
};

struct switching {
	unsigned allowed; /* closed, and free to carry current in their own direction */
	unsigned spared;  /* not allowed, and closed only to spare the body diode */
	bool may_close;   /* false: any of those that is found open must be left so */
};

struct switching switching_step(unsigned allowed_before, const struct switching_inputs *inputs);

static inline unsigned switching_closed(struct switching switching)
{
	return switching.allowed | switching.spared;
}
