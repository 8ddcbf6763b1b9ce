#include <string.h>

#include "sim/world/knob-table.h"

#define OTHER_BAUD 125000
#define BREAK_BAUD 9600

static struct bq79606a_emu_habits *habits_of(struct world *world)
{
	return bq79606a_emu_habits(world->high_voltage.chain);
}

static void set_device_state(struct world *world, struct setting to)
{
	habits_of(world)->dead[to.index] = to.word == 1;
	habits_of(world)->adc_stuck[to.index] = to.word == 2;
	world->high_voltage.failing[to.index] = to.word == 3;
}

static void set_device_cable(struct world *world, struct setting to)
{
	habits_of(world)->cut[to.index] = to.word;
}

static void reset_device(struct world *world, struct setting to)
{
	bq79606a_emu_reset_device(world->high_voltage.chain, to.index);
}

static void cycle_power(struct world *world)
{
	struct bq79606a_emu_habits before = *habits_of(world);

	memset(habits_of(world)->dead, true, sizeof(before.dead));
	world_refresh(world);
	*habits_of(world) = before;
}

static void set_event(struct world *world, struct setting to)
{
	enum {
		RESET,
		SHIP,
		DEAF,
		BREAK,
		BAUD,
		GARBLE,
		STRETCH
	};

	for (unsigned device = 0; device < world->high_voltage.layout.devices && to.word == RESET; device++)
		bq79606a_emu_reset_device(world->high_voltage.chain, device);
	if (to.word == SHIP)
		cycle_power(world);
	if (to.word == DEAF)
		bq79606a_emu_deafen(world->high_voltage.chain);
	if (to.word == BREAK)
		bq79606a_emu_write(world->high_voltage.chain, &(uint8_t){ 0 }, 1, BREAK_BAUD);
	if (to.word == BAUD)
		bq79606a_emu_set_base_baud(world->high_voltage.chain, OTHER_BAUD);
	world->high_voltage.garbles_reply |= to.word == GARBLE;
	world->high_voltage.stretches_wake |= to.word == STRETCH;
}

static void set_habits(struct world *world, struct setting to)
{
	struct bq79606a_emu_habits *habits = habits_of(world);

	habits->wake_at_edges = habits->slow = habits->dummy_read_unanswered = habits->own_otp = to.word;
	habits->ratiometric_error = to.word ? 0.2 : 0;
}

static void set_sensor(struct world *world, struct setting to)
{
	world->high_voltage.sensor.state = (enum ivt_s_emu_state)to.word;
}

static const struct knob knobs[] = {
	/* clang-format off */
	{ "device.N.state", set_device_state, WORDS("ok", "dead", "stuck", "failing"), NULL, 0, 0, false },
	{ "device.N.cable", set_device_cable, WORDS("ok", "cut"), NULL, 0, 0, false },
	{ "device.N.event", reset_device, WORDS("reset"), NULL, 0, 0, false },
	{ "afe.event", set_event, WORDS("reset", "ship", "deaf", "break", "baud", "garble", "stretch"), NULL, 0, 0, false },
	{ "afe.habits", set_habits, WORDS("usual", "awkward"), NULL, 0, 0, false },
	{ "shunt.state", set_sensor, WORDS("ok", "silent", "frozen", "broken"), NULL, 0, 0, false },
	/* clang-format on */
};

static bool is_fitted(const struct config *config)
{
	return config->afe.chip == AFE_BQ79606A;
}

const struct knob_table chain_knobs = { knobs, ARRAY_LEN(knobs), is_fitted, "a daisy chain" };
