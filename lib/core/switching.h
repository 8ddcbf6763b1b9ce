/* Which switches to close. It sees only yes-or-no, so that a test can try every case. */
#pragma once

#include <stdbool.h>

#include "lib/core/pack.h"

enum standby_stage {
	STANDBY_AWAKE,
	STANDBY_PLUGGED, /* into a load that is off */
	STANDBY_UNPLUGGED,
};

/* What the pre-charge path, a FET and a resistor beside the other two, is on for. */
enum precharge_use {
	PRECHARGE_OFF,
	PRECHARGE_LOAD,  /* bringing its capacitors up, before the discharge FET closes */
	PRECHARGE_CELLS, /* charging a drained pack, in place of the charge FET */
	PRECHARGE_WATCH, /* in standby, feeding a load that is off */
	PRECHARGE_PULSE, /* in standby, only for the moment of each probe */
};

struct switching_inputs {
	bool must_open; /* the front end is known not to be guarding the pack, or is about to sleep */
	bool may_close; /* it is armed, every reading is live, and the gates can be driven */

	/* Masks of paths */
	unsigned closed;       /* as the switches last confirmed */
	unsigned blocked;      /* by a fault, a hold, or the pack being out of its place */
	unsigned doubted;      /* about to be blocked, or only just tripped: may stay closed, but not close */
	unsigned diode_loaded; /* real current flows the other way through this path's FET */

	bool may_precharge;
	bool load_is_low; /* the discharge FET would meet an inrush */
	bool drained;     /* the charge FET would let too much into a cell this low */
	bool charger_seen;
	bool looking_for_load;
	enum standby_stage standby;
};

struct switching {
	unsigned allowed; /* in service: free to carry current in their own direction */
	unsigned spared;  /* not allowed, and closed only to spare the body diode, or as the contactors are
	                     shared */
	unsigned paused;  /* allowed, and open for a moment */
	enum precharge_use precharge;
	unsigned poles; /* the contactors to close, where there are any */
	bool may_close; /* false: any switch that is found open must be left so */
};

struct switching switching_step(unsigned allowed_before, const struct switching_inputs *inputs);

static inline unsigned switching_closed(struct switching switching)
{
	return (switching.allowed | switching.spared) & ~switching.paused;
}

static inline bool switching_precharges(struct switching switching)
{
	return switching.precharge != PRECHARGE_OFF && switching.precharge != PRECHARGE_PULSE;
}

static inline unsigned switching_coils(struct switching switching)
{
	return switching.poles |
	       (switching.poles && switching_precharges(switching) ? BIT(CONTACTOR_PRECHARGE) : 0);
}
