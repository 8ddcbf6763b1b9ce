#include "lib/core/precharge.h"

#include "lib/core/parallel.h"

#define DRAINED_HYSTERESIS_MV 100

/* PACK+ has settled once it gains less than a two-hundredth of itself in a tenth of the time allowed. */
#define SETTLED_PARTS 200
#define WINDOW_PARTS 10

/* Tries against a charger never end, so they are this much rarer. */
#define CHARGER_RESTS 6

#define SHORT_TIME_PARTS 3
#define SHORT_VOLTAGE_PARTS 10

static void watch_rise(struct precharge *precharge, const struct moment *now, enum precharge_use use)
{
	uint64_t window_us = (uint64_t)now->settings->precharge.load_ms * US_PER_MS / WINDOW_PARTS;
	int32_t mv = now->sample->terminal_mv.value;

	if (use == PRECHARGE_LOAD && now->us - precharge->mark_us < window_us)
		return;
	precharge->settled = use == PRECHARGE_LOAD && abs(mv - precharge->mark_mv) <= mv / SETTLED_PARTS;
	precharge->mark_mv = mv;
	precharge->mark_us = now->us;
}

/*
 * A load that is already running holds PACK+ down for good. A short leaves nothing of it at all. FETs can
 * close on the former, where contactors would weld.
 */
static int64_t enough_mv(const struct precharge *precharge, const struct moment *now)
{
	if (precharge->settled && !now->settings->contactors.fitted)
		return now->settings->terminal_margin_mv;
	return (int64_t)now->readings->stack_mv * now->settings->precharge.ready_percent / 100;
}

/* A small load keeps PACK+ a little short of the stack. So would an empty pack, far shorter, by its body
 * diode. */
static bool is_nearly_up(const struct moment *now)
{
	int64_t mv = now->sample->terminal_mv.value, stack_mv = now->readings->stack_mv;

	return mv <= stack_mv && mv >= stack_mv * now->settings->precharge.ready_percent / 100;
}

static void judge_voltages(struct precharge *precharge, const struct moment *now)
{
	const struct precharge_rule *rule = &now->settings->precharge;
	const struct readings *readings = now->readings;
	const struct survey *cells = &readings->surveys[QUANTITY_CELL_MV];
	const struct measurement *terminal = &now->sample->terminal_mv;
	bool known = terminal->quality == QUALITY_VALID;

	if (cells->all_live)
		precharge->drained =
			rule->below_mv &&
			cells->lowest_value <
				rule->below_mv + (precharge->drained ? DRAINED_HYSTERESIS_MV : 0);
	precharge->charger_seen =
		known && terminal->value > readings->stack_mv + now->settings->terminal_margin_mv;
	precharge->load_is_low = !known || terminal->value < enough_mv(precharge, now) ||
	                         (parallel_is_apart(now) && !(precharge->alone && is_nearly_up(now)));

	/* They would weld on a charger's capacitors too. */
	if (now->settings->contactors.fitted)
		precharge->load_is_low |=
			terminal->value - readings->stack_mv > readings->stack_mv - enough_mv(precharge, now);
}

/* A load that will be up in time is past this by then. Giving up early spares a resistor that takes
 * kilowatts. */
static bool is_shorted(const struct precharge *precharge, const struct moment *now)
{
	const struct measurement *terminal = &now->sample->terminal_mv;

	return now->settings->contactors.fitted && terminal->quality == QUALITY_VALID &&
	       precharge->try_us >=
	               (uint64_t)now->settings->precharge.load_ms * US_PER_MS / SHORT_TIME_PARTS &&
	       terminal->value < now->readings->stack_mv / SHORT_VOLTAGE_PARTS;
}

struct report precharge_step(struct precharge *precharge, const struct moment *now, enum precharge_use use)
{
	const struct precharge_rule *rule = &now->settings->precharge;
	uint64_t rest_us = (uint64_t)now->settings->retry.wait_ms * US_PER_MS;
	struct report failure = { 0 };

	if (!rule->fitted) {
		*precharge = (struct precharge){ 0 };
		return failure;
	}
	if (now->sample->closed & PATHS_DISCHARGE ||
	    (use == PRECHARGE_OFF && now->us >= precharge->cool_us && !parallel_is_dead(now)))
		precharge->alone = false;
	watch_rise(precharge, now, use);
	judge_voltages(precharge, now);

	/* Tries that are cut short add up, since the resistor has no time to cool between them. */
	if (use == PRECHARGE_LOAD) {
		precharge->load_us += now->elapsed_us;
		precharge->used_us = now->us;
	}
	precharge->try_us = use == PRECHARGE_LOAD ? precharge->try_us + now->elapsed_us : 0;
	if (now->sample->closed & PATHS_DISCHARGE || now->us - precharge->used_us >= rest_us)
		precharge->load_us = 0;
	if (use == PRECHARGE_CELLS)
		precharge->cells_us += now->elapsed_us;
	if (!precharge->drained)
		precharge->cells_us = 0;

	if (precharge->load_is_low && precharge->load_us >= (uint64_t)rule->load_ms * US_PER_MS)
		failure.what = precharge->charger_seen
		                       ? "a charger held PACK+ up for the whole pre-charge time"
		                       : "the load held PACK+ down for the whole pre-discharge time";
	if (failure.what && parallel_is_apart(now))
		failure.what =
			"a load or another pack kept PACK+ from the cells' voltage for the whole pre-charge time";
	if (is_shorted(precharge, now))
		failure.what = "PACK+ hardly rose, as with a short in the load";
	if (precharge->cells_us >= (uint64_t)rule->cells_min * US_PER_MIN)
		failure.what = "a drained cell did not come up within the pre-charge time";
	if (failure.what) {
		precharge->alone = parallel_is_apart(now);
		precharge->load_us = precharge->cells_us = 0;
		precharge->cool_us =
			now->us + parallel_turn_us(now) +
			(now->settings->contactors.fitted && precharge->charger_seen ? CHARGER_RESTS : 1) *
				rest_us;
	}
	return failure;
}
