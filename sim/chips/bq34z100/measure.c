/* What the bq34z100 emulator believes of the true values, through its calibration. */
#include "sim/chips/bq34z100/private.h"

#include <math.h>

#define INTERNAL_DIVIDER 5000.0

unsigned bq34z100_emu_cells(const struct bq34z100_emu *emu)
{
	int32_t cells = setting(emu, SERIES_CELLS);

	return cells ? (unsigned)cells : 1;
}

static double pack_mv(const struct bq34z100_emu *emu)
{
	bool divides_again = emu->habits.starts_locked && !has_bit(emu, PACK_CONFIG, VOLTSEL);

	return emu->inputs.pack_mv * setting(emu, VOLTAGE_DIVIDER) /
	       (emu->board.divider_ratio * (divides_again ? INTERNAL_DIVIDER : 1000));
}

/* TI does not say which of the two is compared, so either will do. */
bool bq34z100_emu_is_locked(const struct bq34z100_emu *emu)
{
	double mv = fmin(fmax(pack_mv(emu), 0), UINT16_MAX), least_mv = setting(emu, FLASH_OK_CELL_MV);

	return mv < least_mv * bq34z100_emu_cells(emu) ||
	       mv * INTERNAL_DIVIDER < least_mv * setting(emu, VOLTAGE_DIVIDER);
}

/* Reported over true. The float's last digit is dropped, so that a calibrated gauge is exact. */
static double current_gain(const struct bq34z100_emu *emu)
{
	double gain = bq34z100_emu_get_float(&emu->flash, CC_GAIN) * emu->board.shunt_mohm / GAIN_TIMES_MOHM;

	return round(gain * 1e6) / 1e6;
}

static double outside_deadband(const struct bq34z100_emu *emu, double ma)
{
	return fabs(ma) < setting(emu, DEADBAND_MA) ? 0 : ma;
}

struct readings bq34z100_emu_measure(const struct bq34z100_emu *emu, double true_average_ma)
{
	const struct bq34z100_emu_inputs *truth = &emu->inputs;
	double gain = current_gain(emu), mv = pack_mv(emu);
	double offset_uv = (RIGHT_CC_OFFSET - setting(emu, COUNTER_OFFSET)) * CC_OFFSET_UV +
	                   (RIGHT_BOARD_OFFSET - setting(emu, SHUNT_OFFSET)) * BOARD_OFFSET_UV;
	double offset_ma = offset_uv / emu->board.shunt_mohm;
	double internal_c =
		truth->temperature_c + (setting(emu, INT_TEMP_OFFSET) - RIGHT_INT_TEMP_OFFSET) / 10.0;
	double external_c =
		truth->temperature_c + (setting(emu, EXT_TEMP_OFFSET) - RIGHT_EXT_TEMP_OFFSET) / 10.0;

	return (struct readings){
		.taken = true,
		.pack_mv = mv,
		.cell_mv = mv / bq34z100_emu_cells(emu),
		.current_ma = outside_deadband(emu, (truth->current_ma + offset_ma) * gain),
		.average_ma = outside_deadband(emu, (true_average_ma + offset_ma) * gain),
		.temperature_c = has_bit(emu, PACK_CONFIG, TEMPS) ? external_c : internal_c,
		.internal_c = internal_c,
		.remaining_mah = truth->remaining_mah * fabs(gain),
		.full_mah = truth->full_mah * fabs(gain),
	};
}
