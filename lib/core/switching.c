#include "lib/core/switching.h"

struct switching switching_step(unsigned allowed_before, const struct switching_inputs *inputs)
{
	struct switching after = { 0 };

	if (inputs->must_open)
		return after;

	/* A glitch is ridden through only by what is closed already, and only for the load's sake. */
	if (!inputs->may_close) {
		after.allowed = allowed_before & inputs->closed & ~inputs->blocked;
		return after;
	}

	after.allowed = (allowed_before | ~inputs->doubted) & ~inputs->blocked & PATHS_ALL;
	for (enum path path = 0; path < PATH_COUNT; path++)
		if (after.allowed == BIT(path_opposite(path)))
			after.spared = BIT(path) & inputs->diode_loaded;
	return after;
}
