#include "lib/core/ups.h"

#include "lib/base/numbers.h"

/* A load that draws in bursts is an outage too, so a pause undoes less than a discharge does. */
#define PAUSE_DIVISOR 4

/* A shutdown cannot be called off, so a surge must not begin one. */
#define LOW_AFTER_US (3 * US_PER_S)
#define RECOVERED_AFTER_US (30 * US_PER_S)
#define RECOVERED_PERMILLE 20

static bool cannot_discharge(const struct core *core)
{
	return (core_faulted(core) | core_held(core)) & PATHS_DISCHARGE;
}

/* An empty or blocked pack falls still in an outage too. Then only a charge shows that the mains is back. */
static void judge_by_current(struct ups *ups, const struct core *core, int64_t elapsed_us)
{
	const struct ups_rule *rule = &core->settings.ups;
	int64_t enough_us = rule->discharge_s * (int64_t)US_PER_S;
	int32_t current_ma = core->readings.current_ma.value;
	int32_t real_ma = (int32_t)max_i64(rule->discharge_ma, core->readings.current_error_ma + 1);

	if (!core->readings.surveys[QUANTITY_CURRENT_MA].all_live)
		return;
	if (current_ma <= -real_ma)
		ups->drain_us += elapsed_us;
	else if (current_ma >= real_ma)
		ups->drain_us -= elapsed_us;
	else if (!ups->on_battery || !(ups->low || cannot_discharge(core)))
		ups->drain_us -= elapsed_us / PAUSE_DIVISOR;
	ups->drain_us = clamp_i64(ups->drain_us, 0, enough_us);
	ups->on_battery = ups->on_battery ? ups->drain_us > 0 : ups->drain_us == enough_us;
}

/* The cells' own voltage and heat, in case the state of charge is wrong or is not what ends the discharge. */
static bool cut_off_is_near(const struct core *core)
{
	const struct survey *cells = &core->readings.surveys[QUANTITY_CELL_MV];

	if (cells->lowest && cells->lowest_value <= core->settings.ratings[PATH_DISCHARGE].cell_mv)
		return true;
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		if (core->trips[fault].warning && fault_has_level(fault) &&
		    fault_defs[fault].blocks & PATHS_DISCHARGE &&
		    fault_defs[fault].quantity != QUANTITY_CURRENT_MA)
			return true;
	return cannot_discharge(core);
}

static bool is_at_most(struct measurement measurement, int32_t level)
{
	return measurement.quality == QUALITY_VALID && measurement.value <= level;
}

static void judge_reserve(struct ups *ups, const struct core *core, struct ups_inputs inputs)
{
	const struct ups_rule *rule = &core->settings.ups;
	uint64_t now_us = core->stepped_us;
	bool cause = is_at_most(inputs.permille, rule->low_permille + (ups->low ? RECOVERED_PERMILLE : 0)) ||
	             is_at_most(inputs.to_empty_min, rule->low_min) || cut_off_is_near(core);

	*(cause ? &ups->worried_us : &ups->calm_us) = now_us;
	if (now_us - ups->calm_us >= LOW_AFTER_US)
		ups->low = true;

	/* The first servers to shut down lighten the load, and the rest must still follow. */
	if (now_us - ups->worried_us >= RECOVERED_AFTER_US &&
	    !(ups->on_battery && core->readings.flow == FLOW_DISCHARGING))
		ups->low = false;
}

void ups_step(struct ups *ups, const struct core *core, struct ups_inputs inputs)
{
	if (!ups->stepped_us)
		ups->stepped_us = ups->calm_us = core->stepped_us;

	judge_by_current(ups, core, (int64_t)min_u64(core->stepped_us - ups->stepped_us, US_PER_S));
	ups->source = inputs.mains.quality == QUALITY_VALID ? MAINS_BY_INPUT : MAINS_BY_CURRENT;
	if (ups->source == MAINS_BY_INPUT) {
		/* Should the input fail, the current takes over from what it last said. */
		ups->on_battery = !inputs.mains.value;
		ups->drain_us = ups->on_battery ? core->settings.ups.discharge_s * (int64_t)US_PER_S : 0;
	}
	judge_reserve(ups, core, inputs);
	ups->stepped_us = core->stepped_us;
}
