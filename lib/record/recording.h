/* A piece of tape, as the JSON text that is stored. */
#pragma once

#include "lib/record/tape.h"

struct recording {
	uint64_t trip_us;
	char *text;    /* NULL if memory ran out */
	char *tripped; /* likewise: the list of faults that the text also has */
};

/* What a recording is made from. */
struct footage {
	const struct tape *tape;
	size_t end; /* it begins at the tape's tail */
	uint64_t trip_us, tripped;
	const struct front_end *front_end;
	struct config *config; /* whose limits are overwritten with those on the tape */
};

struct recording recording_of(const struct footage *footage);
void recording_free(struct recording *recording);
