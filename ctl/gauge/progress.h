/* Where a learning cycle stands, judged from the gauge alone, so that nothing need have watched it. Pure. */
#pragma once

#include "ctl/gauge/chip.h"

enum learning_step {
	STEP_EMPTY = 1,
	STEP_REST_EMPTY,
	STEP_ENABLE,
	STEP_CHARGE,
	STEP_REST_FULL,
	STEP_DISCHARGE,
	STEP_REST_LAST,
	STEP_DONE,
};

struct learning_facts {
	const struct image *image;
	struct gauge_readings readings;
	unsigned status; /* CONTROL_STATUS */
	int32_t current_scale;
	bool rested; /* on the user's word: empty, and for long enough */
};

struct progress {
	enum learning_step step;
	char advice[256];   /* what to do now */
	char stuck[384];    /* why it cannot go on as it is; empty if it can */
	char standing[128]; /* how far it has come */
	unsigned path;      /* that the advice needs, as a mask */
};

struct progress progress_of(const struct learning_facts *facts);
