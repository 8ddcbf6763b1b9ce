#include "lib/core/stuck.h"

#define PROOF_SAMPLES 2

struct report stuck_step(struct stuck *stuck, const struct moment *now)
{
	static const char *const words[PATH_COUNT] = {
		[PATH_CHARGE] = "current flowed into the pack although the charge path was off",
		[PATH_DISCHARGE] = "current flowed out of the pack although the discharge path was off",
	};
	const struct sample *sample = now->sample;
	const struct contactor_rule *contactors = &now->settings->contactors;
	uint64_t release_us = contactors->fitted ? (uint64_t)contactors->operate_ms * US_PER_MS : 0;
	struct report report = { 0 };

	for (enum path path = 0; path < PATH_COUNT; path++) {
		int32_t its_way_ma =
			path == PATH_CHARGE ? sample->current_ma.value : -sample->current_ma.value;
		unsigned *samples = &stuck->paths[path].samples;

		if (sample->closed & BIT(path) || sample->closed_unconfirmed || sample->coils)
			stuck->paths[path].closed_us = now->us;

		/* A mean whose window may have begun before the opening still has the old current in it. */
		if (!readings_current_is_since(now->readings, stuck->paths[path].closed_us + release_us))
			*samples = 0;
		else if (sample->current_ma.quality == QUALITY_VALID)
			*samples = its_way_ma < now->settings->stuck_ma
			                   ? 0
			                   : *samples + (*samples < PROOF_SAMPLES);
		if (*samples == PROOF_SAMPLES)
			report.what = words[path];
	}
	return report;
}
