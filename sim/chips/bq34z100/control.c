/* The bq34z100 emulator's Control() subcommands and access levels. */
#include "sim/chips/bq34z100/private.h"

enum {
	CONTROL_STATUS = 0x0000,
	DEVICE_TYPE = 0x0001,
	FW_VERSION = 0x0002,
	HW_VERSION = 0x0003,
	RESET_DATA = 0x0005,
	PREV_MACWRITE = 0x0007,
	CHEM_ID = 0x0008,
	BOARD_OFFSET = 0x0009,
	CC_OFFSET = 0x000A,
	CC_OFFSET_SAVE = 0x000B,
	DF_VERSION = 0x000C,
	SET_FULLSLEEP = 0x0010,
	STATIC_CHEM_CHKSUM = 0x0017,
	SEALED = 0x0020,
	IT_ENABLE = 0x0021,
	CAL_ENABLE = 0x002D,
	RESET = 0x0041,
	EXIT_CAL = 0x0080,
	ENTER_CAL = 0x0081,
	OFFSET_CAL = 0x0082,
	ENTER_ROM = 0x0F00,
	SWITCH_TO_HDQ = 0x7C40,
};

/* CONTROL_STATUS */
#define FAS BIT(14)
#define SS BIT(13)
#define CSV BIT(9)
#define LDMD BIT(3)
#define RUP_DIS BIT(2)
#define VOK BIT(1)
#define QEN BIT(0)

#define CHECKSUM_MISMATCH BIT(15)

#define ANSWER_US (2 * US_PER_MS)
#define CHECKSUM_US (20 * US_PER_MS)
#define KEY_US (100 * US_PER_MS)
#define SEAL_US (200 * US_PER_MS)

/* It differs from gauge to gauge, so any value would do. */
#define SOME_HW_VERSION 0x0060

static unsigned present_value(const struct bq34z100_emu *emu, const struct delayed *delayed)
{
	return emu->now_us >= delayed->from_us ? delayed->after : delayed->before;
}

static void change_after(const struct bq34z100_emu *emu, struct delayed *delayed, unsigned value,
                         uint64_t delay_us)
{
	delayed->before = present_value(emu, delayed);
	delayed->after = value;
	delayed->from_us = emu->now_us + delay_us;
}

enum access_level bq34z100_emu_access(const struct bq34z100_emu *emu)
{
	return (enum access_level)present_value(emu, &emu->firmware.control.access);
}

uint16_t bq34z100_emu_control_answer(const struct bq34z100_emu *emu)
{
	return (uint16_t)present_value(emu, &emu->firmware.control.answer);
}

static unsigned status(const struct bq34z100_emu *emu)
{
	static const unsigned access_bits[] = {
		[ACCESS_SEALED] = FAS | SS, [ACCESS_UNSEALED] = FAS, [ACCESS_FULL] = 0
	};
	const struct learning *learning = &emu->firmware.learning;

	return access_bits[bq34z100_emu_access(emu)] | bq34z100_emu_calibration_status(emu) | CSV |
	       (setting(emu, LOAD_MODE) ? LDMD : 0) | (learning->rup_dis ? RUP_DIS : 0) |
	       (learning->passage.vok ? VOK : 0) | (has_bit(emu, UPDATE_STATUS, IT_ENABLED) ? QEN : 0);
}

static unsigned chemistry_checksum(const struct bq34z100_emu *emu)
{
	int32_t sum = bq34z100_emu_chemistry_sum(&emu->flash);

	return (unsigned)sum | (sum == setting(emu, CHEMISTRY_SUM) ? 0 : CHECKSUM_MISMATCH);
}

static unsigned answer_to(const struct bq34z100_emu *emu, uint16_t subcommand)
{
	static const unsigned versions[] = {
		[BQ34Z100_EMU_G1] = 0x0016, [BQ34Z100_EMU_R2] = 0x0202, [BQ34Z100_EMU_PLAIN] = 0x0006
	};

	switch (subcommand) {
	case CONTROL_STATUS:
		return status(emu);
	case DEVICE_TYPE:
		return 0x0100;
	case FW_VERSION:
		return versions[emu->habits.part];
	case HW_VERSION:
		return SOME_HW_VERSION;
	case RESET_DATA:
		return emu->resets;
	case PREV_MACWRITE:
		return emu->firmware.control.previous;
	case CHEM_ID:
		return (unsigned)setting(emu, CHEMISTRY_ID);
	case STATIC_CHEM_CHKSUM:
		return chemistry_checksum(emu);
	case DF_VERSION:
	default:
		return 0;
	}
}

/* A key is the last two words written, low word first, so anything between them spoils it. */
static void try_key(struct bq34z100_emu *emu, uint16_t high_word)
{
	struct control *control = &emu->firmware.control;
	uint32_t key = (uint32_t)high_word << 16 | control->previous;
	enum access_level access = bq34z100_emu_access(emu);

	if (access == ACCESS_SEALED && key == (uint32_t)setting(emu, UNSEAL_KEY))
		change_after(emu, &control->access, ACCESS_UNSEALED, KEY_US);
	else if (access == ACCESS_UNSEALED && key == (uint32_t)setting(emu, FULL_ACCESS_KEY))
		change_after(emu, &control->access, ACCESS_FULL, KEY_US);
}

static void run_unsealed(struct bq34z100_emu *emu, uint16_t word)
{
	switch (word) {
	case SEALED:
		store(emu, SEAL_MARK, 1);
		change_after(emu, &emu->firmware.control.access, ACCESS_SEALED, SEAL_US);
		break;
	case IT_ENABLE:
		bq34z100_emu_enable_learning(emu);
		break;
	case CAL_ENABLE:
		bq34z100_emu_toggle_calibration(emu);
		break;
	case ENTER_CAL:
		bq34z100_emu_enter_calibration(emu);
		break;
	case EXIT_CAL:
		emu->firmware.calibration.mode_from_us = 0;
		break;
	case OFFSET_CAL:
		bq34z100_emu_begin_offset_run(emu, false);
		break;
	case RESET:
		bq34z100_emu_reset(emu);
		break;
	case ENTER_ROM:
		if (bq34z100_emu_access(emu) == ACCESS_FULL)
			bq34z100_emu_enter_rom(emu);
		break;
	case SWITCH_TO_HDQ:
		emu->speaks_hdq = true;
		break;
	default:
		break;
	}
}

void bq34z100_emu_run_subcommand(struct bq34z100_emu *emu, uint16_t word)
{
	struct control *control = &emu->firmware.control;

	try_key(emu, word);
	change_after(emu, &control->answer, answer_to(emu, word),
	             word == STATIC_CHEM_CHKSUM ? CHECKSUM_US : ANSWER_US);
	control->previous = word;
	control->full_sleep = word == SET_FULLSLEEP;

	if (word == CC_OFFSET || word == BOARD_OFFSET)
		bq34z100_emu_begin_offset_run(emu, word == BOARD_OFFSET);
	else if (word == CC_OFFSET_SAVE)
		bq34z100_emu_save_offsets(emu);
	else if (bq34z100_emu_access(emu) !=
	         ACCESS_SEALED) /* which acknowledges the rest, and ignores them */
		run_unsealed(emu, word);
}
