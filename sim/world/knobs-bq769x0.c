#include <math.h>

#include "sim/world/knob-table.h"

/* Long enough to outlast the chip's own hold on ALERT, which would hide it. */
#define OVERRIDE_PULSE_US (400 * US_PER_MS)

static void set_shunt_offset(struct world *world, struct setting to)
{
	world->shunt_offset_uv = to.number;
}

static void set_afe_stall(struct world *world, struct setting to)
{
	world->silence_takes_us = (uint64_t)(to.number * 1000);
}

static void set_afe_event(struct world *world, struct setting to)
{
	enum {
		XREADY,
		RESET,
		OVERRIDE,
		SHIP
	};

	if (to.word == XREADY)
		bq769x0_emu_raise_xready(world->afe);
	if (to.word == OVERRIDE && world->override_until_us != NEVER)
		world->override_until_us = world->now_us + OVERRIDE_PULSE_US;
	if (to.word == RESET || to.word == SHIP)
		bq769x0_emu_power_cycle(world->afe);
	if (to.word == RESET)
		bq769x0_emu_boot(world->afe);
}

static void set_afe_override(struct world *world, struct setting to)
{
	world->override_until_us = to.word ? NEVER : 0;
}

static void set_afe_xready(struct world *world, struct setting to)
{
	world->xready_lasts = to.word;
}

static void set_afe_counter(struct world *world, struct setting to)
{
	bq769x0_emu_habits(world->afe)->cc_frozen = to.word;
}

static void set_afe_clock(struct world *world, struct setting to)
{
	bq769x0_emu_habits(world->afe)->clock_error_ppm = (int)(to.number * 10000);
}

static void set_afe_habits(struct world *world, struct setting to)
{
	struct bq769x0_emu_habits *habits = bq769x0_emu_habits(world->afe);

	habits->latch_blocks_both_fets = habits->refused_fet_bit_sticks = habits->retrips_at_once = to.word;
	habits->trips_on_equal = habits->adc_on_at_boot = habits->keeps_bytes_before_bad_crc = to.word;
	habits->bad_crc_zeroes_pointer = habits->reserved_bits_read_high = to.word;
	habits->unlisted_value = to.word ? 0xFF : 0;
}

static void set_afe_offset(struct world *world, struct setting to)
{
	world->part.offset_mv = (int)lround(to.number);
}

static void set_afe_gain(struct world *world, struct setting to)
{
	world->part.gain_uv = (int)lround(to.number);
}

static void set_afe_crc(struct world *world, struct setting to)
{
	world->part.crc = to.word;
}

static const struct knob knobs[] = {
	/* clang-format off */
	{ "shunt.offset_uv", set_shunt_offset, NULL, "", -25, 25, false },
	{ "afe.stall_ms", set_afe_stall, NULL, "", 0, 1500, false },
	{ "afe.event", set_afe_event, WORDS("xready", "reset", "override", "ship"), NULL, 0, 0, false },
	{ "afe.override", set_afe_override, WORDS("off", "on"), NULL, 0, 0, false },
	{ "afe.xready", set_afe_xready, WORDS("off", "on"), NULL, 0, 0, false },
	{ "afe.counter", set_afe_counter, WORDS("ok", "frozen"), NULL, 0, 0, false },
	{ "afe.clock_percent", set_afe_clock, NULL, "", -3.5, 3.5, false },
	{ "afe.habits", set_afe_habits, WORDS("usual", "awkward"), NULL, 0, 0, false },
	{ "afe.offset_mv", set_afe_offset, NULL, "", -128, 127, true },
	{ "afe.gain_uv", set_afe_gain, NULL, "", 365, 396, true },
	{ "afe.crc", set_afe_crc, WORDS("no", "yes"), NULL, 0, 0, true },
	/* clang-format on */
};

static bool is_fitted(const struct config *config)
{
	return config->afe.chip != AFE_BQ79606A;
}

const struct knob_table bq769x0_knobs = { knobs, ARRAY_LEN(knobs), is_fitted, "a bq769x0" };
