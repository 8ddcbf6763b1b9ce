/* The bq34z100 emulator's learning cycle. It judges how the cycle was run, and makes up what is learned. */
#include "sim/chips/bq34z100/private.h"

#include <math.h>

#define REST_AFTER_CHARGE_S (2 * S_PER_H)
#define REST_AFTER_DISCHARGE_S (5 * S_PER_H)
#define ENOUGH_PASSED 0.9
#define LIGHTEST_LOAD_C (1.0 / 10)
#define HEAVIEST_LOAD_C (1.0 / 3)

/* TI leaves these open. */
#define SHORTEST_RUN_S 500
#define RA_IN_USE 0x0055

static unsigned progress(const struct bq34z100_emu *emu)
{
	return (unsigned)setting(emu, UPDATE_STATUS) & (RA_LEARNED | QMAX_LEARNED);
}

static int32_t whole(double value)
{
	return (int32_t)lround(fmin(fmax(value, INT16_MIN), INT16_MAX));
}

unsigned bq34z100_emu_max_error(const struct bq34z100_emu *emu)
{
	bool ra = progress(emu) & RA_LEARNED || emu->firmware.learning.ra_updated;

	if (emu->habits.unlearned || !has_bit(emu, UPDATE_STATUS, IT_ENABLED))
		return 100;
	if (progress(emu))
		return ra ? 1 : 3;
	return ra ? 5 : 100;
}

void bq34z100_emu_store_ra(struct bq34z100_emu *emu, unsigned point)
{
	store(emu, (enum field)(RA_FIRST + 2 * point), (int32_t)(60 + point * point * point / 8));
	store(emu, RA_FLAG, RA_IN_USE);
}

/* It takes its first reading at once, rested or not. */
void bq34z100_emu_enable_learning(struct bq34z100_emu *emu)
{
	struct learning *learning = &emu->firmware.learning;

	emu->got_it_enable = true;
	store(emu, UPDATE_STATUS, bq34z100_emu_get_stored(&emu->flash, UPDATE_STATUS) | (int32_t)IT_ENABLED);
	learning->passage = (struct passage){ .vok = true, .from_full = emu->firmware.modes.full };
	learning->rest_is_read = true;
	learning->rup_dis = false;
}

static bool load_suits(const struct bq34z100_emu *emu)
{
	const struct learning *learning = &emu->firmware.learning;
	double mean_ma = -learning->run_ma_s / (double)learning->run_s, design_mah = setting(emu, DESIGN_MAH);

	return mean_ma > LIGHTEST_LOAD_C * design_mah && mean_ma < HEAVIEST_LOAD_C * design_mah;
}

static void pass_grid_point(struct bq34z100_emu *emu)
{
	struct learning *learning = &emu->firmware.learning;
	struct passage *passage = &learning->passage;

	if (passage->from_full && !passage->paused && !learning->rup_dis && load_suits(emu)) {
		if (passage->grid == 0)
			bq34z100_emu_store_ra(emu, 0);
		bq34z100_emu_store_ra(emu, passage->grid + 1);
		passage->ra_updates++;
		learning->ra_updated = true;
	}
	passage->grid++;
}

static void discharge(struct bq34z100_emu *emu)
{
	const struct readings *now = &emu->firmware.readings;
	struct learning *learning = &emu->firmware.learning;
	struct passage *passage = &learning->passage;

	passage->paused |= passage->discharged && !learning->run_s;
	passage->discharged = true;
	if (!emu->firmware.modes.quiet_s) {
		learning->run_ma_s += now->average_ma;
		learning->run_mw_s += now->average_ma * now->pack_mv / 1000;
		learning->run_s++;
	}

	/* The pack's own protection may well end the discharge just short of the terminate voltage. */
	double depth = -passage->passed_mah / (ENOUGH_PASSED * fmax(setting(emu, QMAX_MAH), 1));
	bool at_end = now->cell_mv <= setting(emu, TERMINATE_CELL_MV);
	while (learning->run_s && passage->grid < RA_POINTS - 1 &&
	       (at_end || depth * (RA_POINTS - 1) >= passage->grid + 1))
		pass_grid_point(emu);
}

static void end_run(struct bq34z100_emu *emu)
{
	struct learning *learning = &emu->firmware.learning;
	double seconds = (double)learning->run_s;

	if (seconds >= SHORTEST_RUN_S) {
		store(emu, LAST_RUN_MA, whole(learning->run_ma_s / seconds));
		store(emu, LAST_RUN_MW,
		      whole(learning->run_mw_s / seconds / fmax(setting(emu, ENERGY_SCALE), 1)));
	}
	learning->run_ma_s = learning->run_mw_s = 0;
	learning->run_s = 0;
}

static void store_qmax(struct bq34z100_emu *emu)
{
	const struct firmware *firmware = &emu->firmware;

	store(emu, QMAX_MAH,
	      whole(fmax(firmware->readings.full_mah, fabs(firmware->learning.passage.passed_mah))));
}

static void read_rested_pack(struct bq34z100_emu *emu)
{
	struct learning *learning = &emu->firmware.learning;
	const struct passage *passage = &learning->passage;
	bool full = emu->firmware.modes.full;
	bool filled = full && !passage->discharged &&
	              passage->passed_mah >= ENOUGH_PASSED * setting(emu, DESIGN_MAH);
	bool emptied = passage->ra_updates == RA_POINTS - 1;

	if (progress(emu) == 0 && filled) {
		store_qmax(emu);
		store(emu, UPDATE_STATUS, IT_ENABLED | QMAX_LEARNED);
	} else if (progress(emu) == QMAX_LEARNED && emptied) {
		store_qmax(emu);
		store(emu, UPDATE_STATUS, IT_ENABLED | RA_LEARNED);
	} else if (progress(emu) & RA_LEARNED && (filled || emptied)) {
		store_qmax(emu);
		store(emu, FIELD_UPDATE_MARK, 1);
	}
	learning->passage = (struct passage){ .from_full = full };
	learning->rest_is_read = true;
}

void bq34z100_emu_learn(struct bq34z100_emu *emu)
{
	const struct modes *modes = &emu->firmware.modes;
	struct learning *learning = &emu->firmware.learning;

	if (!has_bit(emu, UPDATE_STATUS, IT_ENABLED))
		return;

	learning->passage.lasted_s++;
	learning->passage.passed_mah += emu->firmware.readings.average_ma / S_PER_H;
	if (modes->now == MODE_DISCHARGE)
		discharge(emu);
	else if (learning->run_s)
		end_run(emu);
	if (modes->now == MODE_CHARGE)
		learning->passage.ra_updates = 0; /* the discharge needed its own rest */

	if (modes->now != MODE_REST) {
		learning->passage.vok = true;
		learning->rest_is_read = false;
	} else if (!learning->rest_is_read &&
	           modes->quiet_s >=
	                   (modes->before == MODE_CHARGE ? REST_AFTER_CHARGE_S : REST_AFTER_DISCHARGE_S)) {
		read_rested_pack(emu);
	}
}
