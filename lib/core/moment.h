/* What each decision of one step is given. */
#pragma once

#include <stdlib.h>

#include "lib/core/readings.h"

struct moment {
	const struct core_settings *settings;
	const struct readings *readings; /* with this step's sample in them */
	const struct sample *sample;
	uint64_t us;
	uint64_t elapsed_us; /* since the last step */
	int64_t passed_nc;   /* into the pack meanwhile, leaving out what may be the sensor's offset */
	bool trusted;        /* the front end is armed, and every reading is live */
};

static inline struct moment moment_of(const struct core_settings *settings, const struct readings *readings,
                                      const struct sample *sample, uint64_t before_us, uint64_t now_us)
{
	struct moment moment = { settings, readings, sample, .us = now_us, .elapsed_us = now_us - before_us };

	moment.trusted = sample->afe == AFE_ARMED && readings_all_live(readings);
	if (moment.trusted && abs(readings->current_ma.value) > readings->current_error_ma)
		moment.passed_nc = readings->current_ma.value * (int64_t)moment.elapsed_us;
	return moment;
}
