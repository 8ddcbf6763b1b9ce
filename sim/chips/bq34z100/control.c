/* The bq34z100 emulator's Control() subcommands and access levels. Calibration is not modelled. */
#include "sim/chips/bq34z100/private.h"

enum {
	CONTROL_STATUS = 0x0000,
	DEVICE_TYPE = 0x0001,
	FW_VERSION = 0x0002,
	HW_VERSION = 0x0003,
	RESET_DATA = 0x0005,
	PREV_MACWRITE = 0x0007,
	CHEM_ID = 0x0008,
	DF_VERSION = 0x000C,
	SET_FULLSLEEP = 0x0010,
	STATIC_CHEM_CHKSUM = 0x0017,
	SEALED = 0x0020,
	RESET = 0x0041,
	SWITCH_TO_HDQ = 0x7C40,
};

/* CONTROL_STATUS */
#define FAS BIT(14)
#define SS BIT(13)
#define CSV BIT(9)
#define QEN BIT(0)

#define UNSEAL_KEY UINT32_C(0x36720414)
#define FULL_ACCESS_KEY UINT32_C(0xFFFFFFFF)

#define ANSWER_US (2 * US_PER_MS)
#define CHECKSUM_US (20 * US_PER_MS)
#define KEY_US (100 * US_PER_MS)
#define SEAL_US (200 * US_PER_MS)

/* These differ from gauge to gauge, so any value would do. */
#define SOME_HW_VERSION 0x0060
#define SOME_CHEM_ID 0x0107
#define SOME_CHEM_CHECKSUM 0x2A5C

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

static unsigned answer_to(const struct bq34z100_emu *emu, uint16_t subcommand)
{
	static const unsigned access_bits[] = {
		[ACCESS_SEALED] = FAS | SS, [ACCESS_UNSEALED] = FAS, [ACCESS_FULL] = 0
	};

	switch (subcommand) {
	case CONTROL_STATUS:
		return access_bits[bq34z100_emu_access(emu)] | CSV | QEN;
	case DEVICE_TYPE:
		return 0x0100;
	case FW_VERSION:
		return 0x0016;
	case HW_VERSION:
		return SOME_HW_VERSION;
	case RESET_DATA:
		return emu->resets;
	case PREV_MACWRITE:
		return emu->firmware.control.previous;
	case CHEM_ID:
		return SOME_CHEM_ID;
	case STATIC_CHEM_CHKSUM:
		return SOME_CHEM_CHECKSUM;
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

	if (access == ACCESS_SEALED && key == UNSEAL_KEY)
		change_after(emu, &control->access, ACCESS_UNSEALED, KEY_US);
	else if (access == ACCESS_UNSEALED && key == FULL_ACCESS_KEY)
		change_after(emu, &control->access, ACCESS_FULL, KEY_US);
}

void bq34z100_emu_run_subcommand(struct bq34z100_emu *emu, uint16_t word)
{
	struct control *control = &emu->firmware.control;

	try_key(emu, word);
	change_after(emu, &control->answer, answer_to(emu, word),
	             word == STATIC_CHEM_CHKSUM ? CHECKSUM_US : ANSWER_US);
	control->previous = word;
	control->full_sleep = word == SET_FULLSLEEP;

	/* A sealed gauge acknowledges the rest, and ignores them. */
	if (bq34z100_emu_access(emu) == ACCESS_SEALED)
		return;

	if (word == SEALED)
		change_after(emu, &control->access, ACCESS_SEALED, SEAL_US);
	else if (word == RESET)
		bq34z100_emu_reset(emu);
	else if (word == SWITCH_TO_HDQ)
		emu->speaks_hdq = true;
}
