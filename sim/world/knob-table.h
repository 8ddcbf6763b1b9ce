/* Each thing that a user can do to the world. knobs.c reads what they type. */
#pragma once

#include "sim/world/world.h"

/* The word that was given, as an index, or else -1 and a number. */
struct setting {
	unsigned index; /* of the cell or sensor */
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

extern const struct knob knobs[];
extern const size_t knob_count;
