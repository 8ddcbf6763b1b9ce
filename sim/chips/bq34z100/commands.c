/* The bq34z100 emulator's command registers. Those that show a depth of discharge read 0. */
#include "sim/chips/bq34z100/private.h"

#include <math.h>

#define NO_ESTIMATE UINT16_MAX
#define ZERO_CELSIUS_K 273.15

#define QMAX_UPDATED_IN_FIELD BIT(3)

/* Negative values come out in two's complement. */
static unsigned saturate(double value, double min, double max)
{
	return (uint16_t)lround(fmin(fmax(value, min), max));
}

static unsigned unsigned_word(double value)
{
	return saturate(value, 0, UINT16_MAX);
}

static unsigned signed_word(double value)
{
	return saturate(value, INT16_MIN, INT16_MAX);
}

unsigned bq34z100_emu_percent(double part, double whole)
{
	return whole > 0 ? saturate(100 * part / whole, 0, 100) : 0;
}

/* A current that would read as 0 mA gives no estimate. */
static unsigned minutes_to_move(double mah, double ma)
{
	return ma >= 0.5 ? saturate(60 * mah / ma, 0, NO_ESTIMATE - 1) : NO_ESTIMATE;
}

static unsigned state_of_charge(const struct bq34z100_emu *emu)
{
	const struct readings *now = &emu->firmware.readings;
	unsigned percent = bq34z100_emu_percent(now->remaining_mah, now->full_mah);

	return emu->habits.part == BQ34Z100_EMU_PLAIN ? percent : bq34z100_emu_max_error(emu) << 8 | percent;
}

static unsigned learned_status(const struct bq34z100_emu *emu)
{
	return ((unsigned)setting(emu, UPDATE_STATUS) & (IT_ENABLED | RA_LEARNED | QMAX_LEARNED)) |
	       (setting(emu, FIELD_UPDATE_MARK) ? QMAX_UPDATED_IN_FIELD : 0);
}

static double charge_ma(const struct bq34z100_emu *emu)
{
	static const enum field percents[] = { CHARGE_PERCENT_COLD, CHARGE_PERCENT_MILD,
		                               CHARGE_PERCENT_WARM };

	return setting(emu, DESIGN_MAH) * setting(emu, percents[bq34z100_emu_jeita_range(emu)]) / 100.0;
}

static unsigned measured_word(const struct bq34z100_emu *emu, unsigned reg)
{
	const struct readings *now = &emu->firmware.readings;
	const struct passage *passage = &emu->firmware.learning.passage;
	double volts = now->pack_mv / 1000;

	switch (reg) {
	case STATE_OF_CHARGE:
		return state_of_charge(emu);
	case REMAINING_CAPACITY:
	case TRUE_RC:
		return unsigned_word(now->remaining_mah);
	case FULL_CHARGE_CAPACITY:
	case TRUE_FCC:
		return unsigned_word(now->full_mah);
	case VOLTAGE:
		return unsigned_word(now->pack_mv);
	case AVERAGE_CURRENT:
		return signed_word(now->average_ma);
	case CURRENT:
		return signed_word(now->current_ma);
	case TEMPERATURE:
		return unsigned_word(10 * (now->temperature_c + ZERO_CELSIUS_K));
	case INTERNAL_TEMPERATURE:
		return unsigned_word(10 * (now->internal_c + ZERO_CELSIUS_K));
	case FLAGS:
		return emu->firmware.flags.word;
	case AVERAGE_TIME_TO_EMPTY:
		return minutes_to_move(now->remaining_mah, -now->average_ma);
	case AVERAGE_TIME_TO_FULL:
		return minutes_to_move(now->full_mah - now->remaining_mah, now->average_ma);
	case AVAILABLE_ENERGY:
		return unsigned_word(now->remaining_mah * volts / 10);
	case AVERAGE_POWER:
		return unsigned_word(-now->average_ma * volts / 10);
	case STATE_OF_HEALTH:
		return bq34z100_emu_percent(now->full_mah, setting(emu, DESIGN_MAH));
	case CHARGE_VOLTAGE:
		return unsigned_word((double)bq34z100_emu_cell_charge_mv(emu) * bq34z100_emu_cells(emu));
	case CHARGE_CURRENT:
		return unsigned_word(charge_ma(emu));
	case PASSED_CHARGE:
		return signed_word(passage->passed_mah);
	case QMAX_PASSED_Q:
		return signed_word(emu->habits.passed_counts_discharge ? -passage->passed_mah
		                                                       : passage->passed_mah);
	case DOD0_TIME:
		return unsigned_word(floor((double)passage->lasted_s / 60));
	case QMAX_TIME:
		return unsigned_word(floor((double)passage->lasted_s * 16 / S_PER_H));
	case STATE_TIME:
		return unsigned_word((double)emu->firmware.modes.lasted_s);
	default:
		return 0;
	}
}

/* What comes from flash is there at once; measurements read 0 until the first refresh. */
static unsigned word_at(const struct bq34z100_emu *emu, unsigned reg)
{
	switch (reg) {
	case CONTROL:
		return bq34z100_emu_control_answer(emu);
	case SERIAL_NUMBER:
		return unsigned_word(setting(emu, SERIAL));
	case CYCLE_COUNT:
		return unsigned_word(emu->inputs.cycles);
	case PACK_CONFIGURATION:
		return unsigned_word(setting(emu, PACK_CONFIG));
	case DESIGN_CAPACITY:
		return unsigned_word(setting(emu, DESIGN_MAH));
	case GRID_NUMBER:
		return learned_status(emu) << 8 | emu->firmware.learning.passage.grid;
	case R2_VOLT_SCALE: /* and CurrScale */
		return emu->habits.part == BQ34Z100_EMU_R2 ? 0x0101 : 0;
	case R2_ENERGY_SCALE:
		return emu->habits.part == BQ34Z100_EMU_R2;
	default:
		return emu->firmware.readings.taken ? measured_word(emu, reg) : 0;
	}
}

uint8_t bq34z100_emu_read(const struct bq34z100_emu *emu, uint8_t reg)
{
	if (is_in_window(reg))
		return bq34z100_emu_window_read(emu, reg);

	unsigned word = word_at(emu, reg & ~1U);
	return (uint8_t)(reg % 2 ? word >> 8 : word);
}

bool bq34z100_emu_write(struct bq34z100_emu *emu, uint8_t reg, uint8_t value)
{
	switch (reg) {
	case CONTROL:
		emu->firmware.control.low_byte = value;
		return true;
	case CONTROL + 1:
		bq34z100_emu_run_subcommand(emu, (uint16_t)(value << 8 | emu->firmware.control.low_byte));
		return true;
	default:
		return is_in_window(reg) && bq34z100_emu_window_write(emu, reg, value);
	}
}
