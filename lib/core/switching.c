#include "lib/core/switching.h"

struct switching switching_step(struct switching before, const struct switching_inputs *inputs)
{
	struct switching after = { 0 };

	if (inputs->must_open)
		return after;

	unsigned closable = inputs->may_close ? PATHS_ALL : 0;
	after.allowed = (before.allowed | (closable & ~inputs->doubted)) & ~inputs->blocked;

	for (enum path path = 0; path < PATH_COUNT; path++)
		if (after.allowed & BIT(path_opposite(path)))
			after.spared |= BIT(path);
	after.spared &= inputs->diode_loaded & ~after.allowed & (switching_closed(before) | closable);
	return after;
}
