/* How the bq34z100 emulator tells charge, discharge, rest and the end of a charge. */
#include "sim/chips/bq34z100/private.h"

#include <math.h>

#define FIRST_OCV_S (6 * 60)
#define TAPER_WINDOWS 2
#define TAPER_LEAST_MAH 0.25

/* 0 from T1, 1 from T2 and 2 from T3. */
unsigned bq34z100_emu_jeita_range(const struct bq34z100_emu *emu)
{
	double c = emu->firmware.readings.temperature_c;

	return c < setting(emu, JEITA_T2) ? 0 : c <= setting(emu, JEITA_T3) ? 1 : 2;
}

int32_t bq34z100_emu_cell_charge_mv(const struct bq34z100_emu *emu)
{
	static const enum field fields[] = { CHARGE_MV_COLD, CHARGE_MV_MILD, CHARGE_MV_WARM };

	return setting(emu, fields[bq34z100_emu_jeita_range(emu)]);
}

static enum mode next_mode(const struct bq34z100_emu *emu)
{
	const struct modes *modes = &emu->firmware.modes;
	double ma = emu->firmware.readings.average_ma;

	if (ma > setting(emu, CHG_THRESHOLD_MA))
		return MODE_CHARGE;
	if (-ma > setting(emu, DSG_THRESHOLD_MA))
		return MODE_DISCHARGE;

	uint64_t relax_s = (uint64_t)setting(emu, modes->now == MODE_CHARGE ? CHG_RELAX_S : DSG_RELAX_S);
	return modes->quiet_s && modes->quiet_s >= relax_s ? MODE_REST : modes->now;
}

static bool is_tapering(const struct bq34z100_emu *emu)
{
	const struct readings *now = &emu->firmware.readings;

	return now->average_ma > setting(emu, QUIT_MA) && now->average_ma < setting(emu, TAPER_MA) &&
	       now->average_ma * setting(emu, TAPER_WINDOW_S) / S_PER_H > TAPER_LEAST_MAH &&
	       now->cell_mv >= bq34z100_emu_cell_charge_mv(emu) - setting(emu, TAPER_CELL_MV);
}

/* The end of a charge counts as 100 %, whatever the inputs say, and FC Clear % counts down from there. */
static void watch_for_full(struct bq34z100_emu *emu)
{
	struct modes *modes = &emu->firmware.modes;

	modes->taper_s = is_tapering(emu) ? modes->taper_s + 1 : 0;
	if (modes->taper_s && modes->taper_s >= TAPER_WINDOWS * (unsigned)setting(emu, TAPER_WINDOW_S)) {
		modes->full = true;
		modes->since_full_mah = 0;
	} else if (modes->full) {
		double share = setting(emu, FC_CLEAR) < 0 ? 0 : 1 - setting(emu, FC_CLEAR) / 100.0;

		modes->since_full_mah += emu->firmware.readings.average_ma / S_PER_H;
		modes->full = -modes->since_full_mah <= share * setting(emu, DESIGN_MAH);
	}
}

void bq34z100_emu_update_modes(struct bq34z100_emu *emu)
{
	struct modes *modes = &emu->firmware.modes;
	bool quiet = fabs(emu->firmware.readings.average_ma) < setting(emu, QUIT_MA);

	modes->quiet_s = quiet ? modes->quiet_s + 1 : 0;
	modes->rested_s = quiet && modes->now == MODE_REST ? modes->rested_s + 1 : 0;
	modes->lasted_s++;

	enum mode next = next_mode(emu);
	if (next != modes->now) {
		modes->before = modes->now;
		modes->now = next;
		modes->lasted_s = 0;
		modes->ocv_taken &= next != MODE_REST;
	}
	if (modes->rested_s >= FIRST_OCV_S) {
		modes->ocv_taken = true;
		emu->firmware.learning.rup_dis = false;
	}
	watch_for_full(emu);
}
