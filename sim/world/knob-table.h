/* Each thing that a user can do to the world. knobs.c reads what they type. */
#pragma once

#include "sim/world/world.h"

/* The word that was given, as an index, or else -1 and a number. */
struct setting {
	unsigned index; /* of the cell, sensor or device */
	int word;
	double number;
};

struct knob {
	const char *key;
	void (*turn)(struct world *world, struct setting to);
	const char *const *words;
	const char *number_prefix; /* NULL: it takes no number */
	double min, max;
	bool new_chip; /* what the factory sets cannot change in a running one */
};

#define WORDS(...) ((const char *const[]){ __VA_ARGS__, NULL })

/* The knobs of one part of a board. */
struct knob_table {
	const struct knob *knobs;
	size_t count;
	bool (*is_fitted)(const struct config *config); /* NULL: every board has it */
	const char *part;
};

/* For a knob that takes "ok", "silent" or a share to corrupt. */
struct bus_fault knob_bus_fault(struct setting to);

extern const struct knob_table common_knobs, gauge_knobs, bq769x0_knobs, chain_knobs, fet_knobs,
	contactor_knobs;
