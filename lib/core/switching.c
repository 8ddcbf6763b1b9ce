#include "lib/core/switching.h"

struct switching switching_step(unsigned allowed_before, const struct switching_inputs *inputs)
{
	struct switching after = { .may_close = inputs->may_close };

	if (inputs->must_open)
		return after;

	/* A glitch is ridden through only by what is closed already. */
	unsigned closable = inputs->may_close ? PATHS_ALL : inputs->closed;
	unsigned welcome = inputs->may_close ? allowed_before | ~inputs->doubted : allowed_before;

	after.allowed = closable & welcome & ~inputs->blocked;
	for (enum path path = 0; path < PATH_COUNT; path++)
		if (after.allowed == BIT(path_opposite(path)))
			after.spared = BIT(path) & closable & inputs->diode_loaded;
	return after;
}
