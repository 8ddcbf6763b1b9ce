/* Feeds a recording to the core again. */
#pragma once

#include "lib/config/config.h"
#include "lib/record/steps.h"

struct replay {
	const struct config *other; /* in place of the recorded configuration; may be NULL */
	void (*on_step)(void *context, uint64_t us, const struct decisions *recorded,
	                const struct decisions *replayed);
	void *context;
	char why[sizeof(struct complaints) + 128]; /* if it fails */
};

MUST_CHECK bool replay_run(struct replay *replay, const json_t *recording);
