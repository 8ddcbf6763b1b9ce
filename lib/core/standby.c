#include "lib/core/standby.h"

#include "lib/base/numbers.h"

#define FALSE_START_US (5 * US_PER_S)
#define FALSE_START_PATIENCE 10

static enum standby_stage read_probe(enum standby_stage stage, const struct moment *now,
                                     bool discharge_blocked)
{
	const struct sample *sample = now->sample;
	int32_t stack_mv = now->readings->stack_mv, margin_mv = now->settings->terminal_margin_mv;
	bool switched = sample->probed_mv.quality == QUALITY_VALID;

	if (sample->terminal_mv.quality != QUALITY_VALID || sample->terminal_mv.value > stack_mv + margin_mv)
		return STANDBY_AWAKE;
	if (discharge_blocked)
		return STANDBY_UNPLUGGED;
	if (!switched)
		return stage;

	/* The path brings bare terminals up within the probe, but not a load's capacitors. */
	if (stage == STANDBY_UNPLUGGED)
		return sample->probed_mv.value < stack_mv - margin_mv ? STANDBY_AWAKE : stage;

	/* A load that is on pulls PACK+ down across the resistor. With no capacitors it falls without the
	 * path. */
	if (sample->terminal_mv.value < stack_mv - margin_mv)
		return STANDBY_AWAKE;
	return sample->probed_mv.value < sample->terminal_mv.value - margin_mv ? STANDBY_UNPLUGGED : stage;
}

static void watch_for_rest(struct standby *standby, const struct moment *now, bool discharge_blocked)
{
	uint64_t idle_us = (uint64_t)now->settings->standby_after_s * US_PER_S;

	/* Any current that can be measured is more than a probe could feed. */
	if (now->passed_nc) {
		standby->false_start = false;
		standby->changed_us = now->us;
	}
	if (now->us - standby->changed_us < idle_us * (standby->false_start ? FALSE_START_PATIENCE : 1))
		return;

	standby->stage = discharge_blocked ? STANDBY_UNPLUGGED : STANDBY_PLUGGED;
	standby->changed_us = now->us;
	standby->probe_us = now->us + STANDBY_PROBE_US;
}

void standby_step(struct standby *standby, const struct moment *now, bool busy, unsigned blocked)
{
	bool discharge_blocked = blocked & PATHS_DISCHARGE;
	bool freed = standby->discharge_blocked && !discharge_blocked;

	standby->discharge_blocked = discharge_blocked;

	/* The pre-charge path conducts both ways, so it cannot keep watch while charging is blocked. */
	if (!now->settings->standby_after_s || busy || freed || blocked & PATHS_CHARGE) {
		standby->stage = STANDBY_AWAKE;
		standby->changed_us = now->us;
	} else if (standby->stage == STANDBY_AWAKE) {
		watch_for_rest(standby, now, discharge_blocked);
	} else if (now->us >= standby->probe_us) {
		/* On time, not a period after this cycle: the probes would drift apart. */
		standby->probe_us =
			max_u64(standby->probe_us + STANDBY_PROBE_US, now->us + STANDBY_PROBE_US / 2);
		standby->stage = read_probe(standby->stage, now, discharge_blocked);
		if (standby->stage == STANDBY_AWAKE) {
			standby->false_start = now->us - standby->changed_us < FALSE_START_US;
			standby->changed_us = now->us;
		}
	}
}
