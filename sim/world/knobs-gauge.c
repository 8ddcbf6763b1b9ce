#include "sim/world/knob-table.h"

static void set_gauge_error(struct world *world, struct setting to)
{
	world->gauge_error = to.number / 100;
}

static void set_gauge_learned(struct world *world, struct setting to)
{
	bq34z100_emu_habits(world->gauge)->unlearned = !to.word;
}

static void set_gauge_link(struct world *world, struct setting to)
{
	world->gauge_link = knob_bus_fault(to);
}

static void set_gauge_stall(struct world *world, struct setting to)
{
	bq34z100_emu_habits(world->gauge)->extra_stretch_us = (uint64_t)(to.number * 1000);
}

static void set_gauge_data(struct world *world, struct setting to)
{
	bq34z100_emu_habits(world->gauge)->garbles = to.word;
}

static void fit_gauge(struct world *world, struct setting to)
{
	struct bq34z100_emu_board board = world_gauge_board(world);

	if (to.word)
		bq34z100_emu_fit_commissioned(world->gauge, &board);
	else
		bq34z100_emu_fit_fresh(world->gauge, &board);
}

static void change_parts(struct world *world)
{
	struct bq34z100_emu_board board = world_gauge_board(world);

	bq34z100_emu_set_board(world->gauge, &board);
}

static void set_gauge_divider_error(struct world *world, struct setting to)
{
	world->gauge_divider_error = to.number / 100;
	change_parts(world);
}

static void set_gauge_shunt_error(struct world *world, struct setting to)
{
	world->gauge_shunt_error = to.number / 100;
	change_parts(world);
}

static void set_gauge_habits(struct world *world, struct setting to)
{
	bq34z100_emu_set_awkward(world->gauge, to.word);
}

static void set_gauge_lock(struct world *world, struct setting to)
{
	struct bq34z100_emu_habits *habits = bq34z100_emu_habits(world->gauge);

	habits->starts_locked = to.word >= 1;
	habits->lock_bars_calibration = to.word == 2;
}

static void set_gauge_part(struct world *world, struct setting to)
{
	bq34z100_emu_habits(world->gauge)->part = (enum bq34z100_emu_part)to.word;
}

static void cycle_gauge_power(struct world *world, struct setting to)
{
	(void)to;
	bq34z100_emu_power_cycle(world->gauge);
}

static const struct knob knobs[] = {
	/* clang-format off */
	{ "gauge.link", set_gauge_link, WORDS("ok", "silent"), "corrupt:", 0, 100, false },
	{ "gauge.stall_ms", set_gauge_stall, NULL, "", 0, 1500, false },
	{ "gauge.data", set_gauge_data, WORDS("ok", "garbled"), NULL, 0, 0, false },
	{ "gauge.error_percent", set_gauge_error, NULL, "", -100, 100, false },
	{ "gauge.learned", set_gauge_learned, WORDS("no", "yes"), NULL, 0, 0, false },
	{ "gauge.fit", fit_gauge, WORDS("fresh", "commissioned"), NULL, 0, 0, false },
	{ "gauge.divider_error_percent", set_gauge_divider_error, NULL, "", -90, 1000, false },
	{ "gauge.shunt_error_percent", set_gauge_shunt_error, NULL, "", -90, 1000, false },
	{ "gauge.habits", set_gauge_habits, WORDS("usual", "awkward"), NULL, 0, 0, false },
	{ "gauge.lock", set_gauge_lock, WORDS("usual", "from-the-start", "no-way-out"), NULL, 0, 0, false },
	{ "gauge.part", set_gauge_part, WORDS("g1", "r2", "plain"), NULL, 0, 0, false },
	{ "gauge.event", cycle_gauge_power, WORDS("power-cycle"), NULL, 0, 0, false },
	/* clang-format on */
};

const struct knob_table gauge_knobs = { knobs, ARRAY_LEN(knobs), NULL, NULL };
