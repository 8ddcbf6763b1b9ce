/* What measures the pack, as the rest of the world sees it: a bq769x0, or a daisy chain and a current sensor.
 */
#pragma once

#include "lib/core/cell-set.h"

struct world;

struct front_pins {
	bool awake;
	bool alert;     /* or NFAULT */
	unsigned paths; /* that its FET pins turn on */
	struct cell_set bleeding;
	bool bleeds_shorted_input;
};

/* What the monitor needs to judge the host. Times are 0 for what the host has never read. */
struct front_witness {
	bool measures;
	bool guards;        /* its trips were written and read back, and are no looser than configured */
	bool current_waits; /* a sample has not been acknowledged, and is still called new */
	bool lapsed;        /* the host has missed readings that it should have had by now */
	uint64_t current_read_us;
	uint64_t cells_read_us[CELLS_MAX], thermistors_read_us[TEMPS_MAX];
};

struct front {
	int (*solder)(struct world *world); /* in place of any that is there */
	void (*feed)(struct world *world);  /* with what the pack has come to */
	void (*advance)(struct world *world);
	uint64_t (*next_event_us)(const struct world *world);
	struct front_pins (*pins)(const struct world *world);
	void (*witness)(const struct world *world, uint64_t patience_us, struct front_witness *ret);
};

extern const struct front front_bq769x0, front_chain;
