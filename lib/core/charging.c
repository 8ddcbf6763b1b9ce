#include "lib/core/charging.h"

#include "lib/base/numbers.h"
#include "lib/core/taper.h"

#define TAIL_US (3 * US_PER_MIN)

/* A mean cell this far under the float voltage, for this long, is no longer full. */
#define SAG_MV 100
#define SAG_US US_PER_MIN

static int32_t float_mv(const struct core_settings *settings)
{
	return (int32_t)min_i64(settings->charging.float_mv, settings->ratings[PATH_CHARGE].cell_mv);
}

int32_t charging_cell_mv(const struct charging *charging, const struct core_settings *settings)
{
	return charging->phase == PHASE_FLOAT ? float_mv(settings) : settings->ratings[PATH_CHARGE].cell_mv;
}

static uint64_t lasting(uint64_t so_far_us, bool holds, const struct moment *now)
{
	return holds ? so_far_us + now->elapsed_us : 0;
}

static bool is_at_voltage(const struct moment *now)
{
	const struct core_settings *settings = now->settings;
	int32_t cell_mv = settings->ratings[PATH_CHARGE].cell_mv - settings->charging.tolerance_mv;

	return now->readings->stack_mv >= cell_mv * settings->cell_count;
}

static bool is_near_top(const struct moment *now)
{
	return is_at_voltage(now) || taper_has_begun(FAULT_CELL_OVERVOLTAGE, now);
}

static bool has_left_top(struct charging *charging, const struct moment *now)
{
	const struct core_settings *settings = now->settings;
	bool sags = now->readings->stack_mv < (float_mv(settings) - SAG_MV) * settings->cell_count;

	charging->sagged_us = lasting(charging->sagged_us, sags && !is_near_top(now), now);
	charging->discharged_nc = max_i64(0, charging->discharged_nc - now->passed_nc);
	return charging->sagged_us >= SAG_US ||
	       charging->discharged_nc >= share_of_capacity_nc(settings, settings->charging.restart_permille);
}

/* Only near the top can the balancer tell the cells apart, so the charge waits for it there. */
static void absorb(struct charging *charging, const struct moment *now, bool levelling)
{
	const struct charge_rule *rule = &now->settings->charging;
	int64_t tail_ma = (int64_t)now->settings->capacity_mah * rule->tail_permille / 1000;
	bool waits = levelling && charging->levelled_us < (uint64_t)rule->levelling_h * 60 * US_PER_MIN;
	bool tails_off = is_at_voltage(now) && now->readings->current_ma.value <= tail_ma;

	if (waits)
		charging->levelled_us += now->elapsed_us;
	else if (is_near_top(now))
		charging->absorbed_us += now->elapsed_us;
	charging->tail_us = lasting(charging->tail_us, tails_off && !waits, now);

	charging->full = charging->tail_us >= TAIL_US;
	if (charging->full || charging->absorbed_us >= (uint64_t)rule->absorption_min * US_PER_MIN)
		charging->phase = PHASE_FLOAT;
}

void charging_step(struct charging *charging, const struct moment *now, bool levelling)
{
	if (!now->trusted)
		return;

	charging->below_us = lasting(charging->below_us, !is_near_top(now), now);
	if (has_left_top(charging, now))
		*charging = (struct charging){ .phase = PHASE_BULK };
	else if (charging->phase == PHASE_BULK && is_near_top(now))
		charging->phase = PHASE_ABSORPTION;
	else if (charging->phase == PHASE_ABSORPTION && charging->below_us >= SAG_US)
		charging->phase = PHASE_BULK; /* and the time so far counts, should the sun come back */
	else if (charging->phase == PHASE_ABSORPTION)
		absorb(charging, now, levelling);
}
