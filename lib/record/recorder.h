/* Reads a tape, and makes a recording of each trip: from 60 s before it to 10 s after. */
#pragma once

#include "lib/record/recording.h"

struct recorder {
	struct tape *tape;
	struct config config;
	struct front_end front_end;
	size_t cursor;
	uint64_t faults, seen_us; /* as of the cursor */

	uint64_t tripped; /* the faults of the recording that is being made; 0 if none is */
	uint64_t trip_us, end_us;
	bool drafted;
};

/*
 * Call about once a second, and again at once if it gave a recording, which the caller then owns. ending:
 * give what there is of one that is unfinished.
 */
MUST_CHECK bool recorder_poll(struct recorder *recorder, bool ending, struct recording *ret);

/* Call after that. Once for each recording, what there is of it so far, in case bmsd does not live to end it.
 */
MUST_CHECK bool recorder_draft(struct recorder *recorder, struct recording *ret);
