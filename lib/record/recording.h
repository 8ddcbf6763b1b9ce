/* A piece of tape, as the JSON text that is stored. */
#pragma once

#include "lib/record/tape.h"

struct recording {
	uint64_t trip_us;
	char *text;    /* NULL if memory ran out */
	char *tripped; /* likewise: the list of faults that the text also has */
};

struct recorder;

/* From the tape's tail to the recorder's cursor. */
struct recording recording_so_far(struct recorder *recorder);
void recording_free(struct recording *recording);
