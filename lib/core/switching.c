#include "lib/core/switching.h"

/*
 * The paths whose FET must wait for the pre-charge path. One that is in service does not go back to it when
 * its switch fails to close: that would hide the failure.
 */
static unsigned awaiting_precharge(unsigned allowed_before, const struct switching_inputs *inputs)
{
	bool inrush = inputs->load_is_low && !((allowed_before | inputs->closed) & PATHS_DISCHARGE);

	return (inputs->drained ? PATHS_CHARGE : 0) | (inrush ? PATHS_DISCHARGE : 0);
}

/* The front end cannot open this path, so it rides through nothing, and stands in only for a usable FET. */
static enum precharge_use precharge_use(unsigned allowed_before, const struct switching_inputs *inputs)
{
	unsigned usable = PATHS_ALL & ~inputs->blocked & ~inputs->doubted;
	unsigned awaiting = usable & awaiting_precharge(allowed_before, inputs);

	if (!inputs->may_close || !inputs->may_precharge)
		return PRECHARGE_OFF;
	if (inputs->standby != STANDBY_AWAKE && usable != PATHS_ALL)
		return PRECHARGE_OFF;
	if (inputs->standby != STANDBY_AWAKE)
		return inputs->standby == STANDBY_PLUGGED ? PRECHARGE_WATCH : PRECHARGE_PULSE;
	if (inputs->charger_seen)
		return awaiting & PATHS_CHARGE ? PRECHARGE_CELLS : PRECHARGE_OFF;
	return awaiting & PATHS_DISCHARGE ? PRECHARGE_LOAD : PRECHARGE_OFF;
}

struct switching switching_step(unsigned allowed_before, const struct switching_inputs *inputs)
{
	struct switching after = { .may_close = inputs->may_close };

	if (inputs->must_open)
		return after;
	after.precharge = precharge_use(allowed_before, inputs);
	if (inputs->standby != STANDBY_AWAKE)
		return after;

	/* A glitch is ridden through only by what is closed already. */
	unsigned closable = inputs->may_close ? PATHS_ALL : inputs->closed;
	unsigned welcome = inputs->may_close ? allowed_before | ~inputs->doubted : allowed_before;

	after.allowed = closable & welcome & ~inputs->blocked & ~awaiting_precharge(allowed_before, inputs);
	for (enum path path = 0; path < PATH_COUNT; path++)
		if (after.allowed == BIT(path_opposite(path)))
			after.spared = BIT(path) & closable & inputs->diode_loaded;
	if (inputs->looking_for_load && after.allowed == PATHS_CHARGE && !after.spared)
		after.paused = PATHS_CHARGE;
	return after;
}
