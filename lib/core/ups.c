#include "lib/core/ups.h"

#include "lib/base/numbers.h"

/* A load that draws in bursts is an outage too, so a pause undoes less than a discharge does. */
#define PAUSE_DIVISOR 4

/* A bmsd that starts in an outage must not tell the hosts that the mains is back. */
#define FIRST_LOOK_US (2 * (int64_t)US_PER_S)

/* A shutdown cannot be called off, so a surge must not begin one. */
#define LOW_AFTER_US (3 * US_PER_S)
#define RECOVERED_AFTER_US (30 * US_PER_S)
#define RECOVERED_PERMILLE 20

static bool cannot_discharge(const struct core *core)
{
	unsigned blocked = core_faulted(core) | core_held(core);

	return blocked & PATHS_DISCHARGE ||
	       (blocked && core->settings.contactors.fitted && !core->switching.allowed);
}

/* The cells' own voltage and heat, in case the state of charge is wrong or is not what ends the discharge. */
static bool cut_off_is_near(const struct core *core)
{
	const struct survey *cells = &core->readings.surveys[QUANTITY_CELL_MV];

	if (cells->lowest && cells->lowest_value <= core->settings.ratings[PATH_DISCHARGE].cell_mv)
		return true;
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		if (core->trips[fault].warning && fault_ends_discharge(fault))
			return true;
	return false;
}

struct ups_inputs ups_inputs_of(const struct core *core)
{
	const struct readings *readings = &core->readings;

	return (struct ups_inputs){
		.rule = &core->settings.ups,
		.us = core->stepped_us,
		.current_ma = { readings->current_ma.value, readings->surveys[QUANTITY_CURRENT_MA].all_live
		                                                    ? QUALITY_VALID
		                                                    : QUALITY_MISSING },
		.current_error_ma = readings->current_error_ma,
		.flow = readings->flow,
		.serving = core_serving(core),
		.cannot_discharge = cannot_discharge(core),
		.takes_charge = core_limit_ma(core, PATH_CHARGE),
		.cut_off_is_near = cut_off_is_near(core),
	};
}

static bool is_drawn_on(const struct ups *ups, const struct ups_inputs *now)
{
	return now->current_ma.value <= -max_i64(now->rule->discharge_ma, now->current_error_ma + 1) ||
	       (ups->running_out && now->flow == FLOW_DISCHARGING);
}

static void judge_by_current(struct ups *ups, const struct ups_inputs *now, int64_t elapsed_us)
{
	int64_t enough_us = now->rule->discharge_s * (int64_t)US_PER_S;
	bool drawn = is_drawn_on(ups, now);

	ups->cut_off = now->cannot_discharge && (ups->cut_off || now->us - ups->drawn_us < US_PER_S);
	if (now->current_ma.quality != QUALITY_VALID)
		return;
	ups->drawn_us = drawn ? now->us : ups->drawn_us;

	if (ups->watched_us < FIRST_LOOK_US) {
		ups->watched_us += now->serving || now->cannot_discharge ? elapsed_us : 0;
		ups->drain_us = drawn && ups->watched_us >= FIRST_LOOK_US ? enough_us : 0;
	} else if (drawn) {
		ups->drain_us += elapsed_us;
	} else if (now->flow == FLOW_CHARGING) {
		ups->drain_us -= elapsed_us;
	} else if (!ups->cut_off || !now->takes_charge) {
		/* A pack that was cut off is still in an outage too, and waits for a charge if it can take
		 * one. */
		ups->drain_us -= elapsed_us / PAUSE_DIVISOR;
	}
	ups->drain_us = clamp_i64(ups->drain_us, 0, enough_us);
	ups->on_battery = ups->on_battery ? ups->drain_us > 0 : ups->drain_us == enough_us;
}

static bool is_at_most(struct measurement measurement, int32_t level)
{
	return measurement.quality == QUALITY_VALID && measurement.value <= level;
}

static void judge_reserve(struct ups *ups, const struct ups_inputs *now)
{
	bool cause = is_at_most(now->permille,
	                        now->rule->low_permille + (ups->running_out ? RECOVERED_PERMILLE : 0)) ||
	             is_at_most(now->to_empty_min, now->rule->low_min) || now->cut_off_is_near;

	*(cause ? &ups->worried_us : &ups->calm_us) = now->us;
	if (now->us - ups->calm_us >= LOW_AFTER_US)
		ups->running_out = true;

	/* The first servers to shut down lighten the load, and the rest must still follow. */
	if (now->us - ups->worried_us >= RECOVERED_AFTER_US &&
	    !(ups->on_battery && now->flow == FLOW_DISCHARGING))
		ups->running_out = false;

	ups->able_us = now->cannot_discharge ? ups->able_us : now->us;
	ups->low = ups->running_out || now->us - ups->able_us >= LOW_AFTER_US;
}

void ups_step(struct ups *ups, const struct ups_inputs *inputs)
{
	if (!ups->stepped_us)
		ups->stepped_us = ups->calm_us = ups->able_us = inputs->us;

	judge_by_current(ups, inputs, (int64_t)min_u64(inputs->us - ups->stepped_us, US_PER_S));
	if (inputs->mains.quality == QUALITY_VALID) {
		/* Should the input fail, the current takes over from what it last said. */
		ups->on_battery = !inputs->mains.value;
		ups->drain_us = ups->on_battery ? inputs->rule->discharge_s * (int64_t)US_PER_S : 0;
		ups->watched_us = FIRST_LOOK_US;
	}
	ups->source = inputs->mains.quality == QUALITY_VALID ? MAINS_BY_INPUT
	              : ups->watched_us >= FIRST_LOOK_US     ? MAINS_BY_CURRENT
	                                                     : MAINS_UNKNOWN;
	judge_reserve(ups, inputs);
	ups->stepped_us = inputs->us;
}
