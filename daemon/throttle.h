/* A rate limit for each subject, so that one fault which comes and goes cannot drown the others. Pure. */
#pragma once

#include <stdbool.h>

#include "lib/base/macros.h"

#define THROTTLE_SUBJECTS 64

/* All zeros has seen nothing. */
struct throttle {
	struct throttled {
		char subject[64];
		uint64_t clear_us; /* when its whole burst is back */
		unsigned left_out;
	} subjects[THROTTLE_SUBJECTS];
};

struct rate {
	unsigned burst;
	uint64_t every_us;
};

MUST_CHECK bool throttle_admits(struct throttle *throttle, const char *subject, struct rate rate,
                                uint64_t now_us);

/* Takes a subject that has had entries left out. False if there is none. */
MUST_CHECK bool throttle_take_left_out(struct throttle *throttle, struct throttled *ret);
