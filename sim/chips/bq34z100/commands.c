/* The bq34z100 emulator's command registers. Those that show the gauging algorithm's insides read 0. */
#include "sim/chips/bq34z100/private.h"

#include <math.h>

#define NO_ESTIMATE UINT16_MAX
#define ZERO_CELSIUS_K 273.15

/* A gauge that has finished learning, on a pack that needs the external voltage divider. */
#define MAX_ERROR_PERCENT 1U
#define UNLEARNED_ERROR_PERCENT 100U
#define LEARNED_STATUS 0x06U
#define PACK_CONFIGURATION_BITS 0x0961U
#define SCALED_BIT BIT(13)
#define DEFAULT_SERIAL_NUMBER 1U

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

static unsigned measured_word(const struct bq34z100_emu *emu, unsigned reg)
{
	const struct readings *now = &emu->firmware.readings;
	double volts = now->pack_mv / 1000;

	switch (reg) {
	case STATE_OF_CHARGE:
		return (emu->habits.unlearned ? UNLEARNED_ERROR_PERCENT : MAX_ERROR_PERCENT) << 8 |
		       bq34z100_emu_percent(now->remaining_mah, now->full_mah);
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
	case INTERNAL_TEMPERATURE:
		return unsigned_word(10 * (now->temperature_c + ZERO_CELSIUS_K));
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
		return bq34z100_emu_percent(now->full_mah, scaled(emu, emu->inputs.design_mah));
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
		return DEFAULT_SERIAL_NUMBER;
	case CYCLE_COUNT:
		return unsigned_word(emu->inputs.cycles);
	case PACK_CONFIGURATION:
		return PACK_CONFIGURATION_BITS | (emu->habits.current_scale > 1 ? SCALED_BIT : 0);
	case DESIGN_CAPACITY:
		return unsigned_word(scaled(emu, emu->inputs.design_mah));
	case GRID_NUMBER:
		return LEARNED_STATUS << 8;
	default:
		return emu->firmware.readings.taken ? measured_word(emu, reg) : 0;
	}
}

uint8_t bq34z100_emu_read(const struct bq34z100_emu *emu, uint8_t reg)
{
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
	case DATA_FLASH_CLASS:
	case BLOCK_DATA_CONTROL:
		return bq34z100_emu_access(emu) != ACCESS_SEALED;
	default:
		/* The flash window takes bytes, but there is no flash behind it. */
		return reg > DATA_FLASH_CLASS && reg < BLOCK_DATA_CONTROL;
	}
}
