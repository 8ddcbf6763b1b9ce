/* What a timed line of a scenario can do. */
#pragma once

#include "sim/scenario/rig.h"

/* These are also bms-sim's exit codes. */
enum outcome {
	OUTCOME_HELD,
	OUTCOME_BROKE,
	OUTCOME_MALFORMED,
};

#define ACTION_WORDS_MAX 4

struct action {
	struct rig *rig;
	char *const *words; /* ended by NULL */
	size_t count;
	char why[1536]; /* unless it held */
};

enum outcome action_do(struct action *action);

/* expect.c */
enum outcome action_expect(struct action *action);

enum outcome action_fail(struct action *action, enum outcome outcome, const char *format, ...)
	PRINTF_LIKE(3, 4);
