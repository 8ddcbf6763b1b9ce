#include "sim/world/knob-table.h"

static void set_charge_fet(struct world *world, struct setting to)
{
	world->welded = (world->welded & ~PATHS_CHARGE) | (to.word ? PATHS_CHARGE : 0);
}

static void set_discharge_fet(struct world *world, struct setting to)
{
	world->welded = (world->welded & ~PATHS_DISCHARGE) | (to.word ? PATHS_DISCHARGE : 0);
}

static void set_pump(struct world *world, struct setting to)
{
	world->driver.habits.pump_start_us = (uint64_t)(to.number * 1000);
}

static void set_driver_habits(struct world *world, struct setting to)
{
	world->driver.habits.pump_needs_cp_en = world->driver.habits.pchg_needs_pump = to.word;
}

static const struct knob of_fets[] = {
	/* clang-format off */
	{ "fet.charge", set_charge_fet, WORDS("ok", "welded"), NULL, 0, 0, false },
	{ "fet.discharge", set_discharge_fet, WORDS("ok", "welded"), NULL, 0, 0, false },
	{ "driver.pump_ms", set_pump, NULL, "", 1, 10000, false },
	{ "driver.habits", set_driver_habits, WORDS("usual", "awkward"), NULL, 0, 0, false },
	/* clang-format on */
};

static bool has_fets(const struct config *config)
{
	return !config_has_contactors(config);
}

const struct knob_table fet_knobs = { of_fets, ARRAY_LEN(of_fets), has_fets, "FETs" };

static void set_negative(struct world *world, struct setting to)
{
	world->contactors[CONTACTOR_NEGATIVE].health = (enum contactor_health)to.word;
}

static void set_positive(struct world *world, struct setting to)
{
	world->contactors[CONTACTOR_POSITIVE].health = (enum contactor_health)to.word;
}

static void set_precharge(struct world *world, struct setting to)
{
	world->contactors[CONTACTOR_PRECHARGE].health = (enum contactor_health)to.word;
}

static void set_interlock(struct world *world, struct setting to)
{
	world->lines[WORLD_INTERLOCK] = to.word;
}

static const struct knob of_contactors[] = {
	{ "contactor.negative", set_negative, WORDS("ok", "welded", "dead"), NULL, 0, 0, false },
	{ "contactor.positive", set_positive, WORDS("ok", "welded", "dead"), NULL, 0, 0, false },
	{ "contactor.precharge", set_precharge, WORDS("ok", "welded", "dead"), NULL, 0, 0, false },
	{ "board.interlock", set_interlock, WORDS("open", "closed"), NULL, 0, 0, false },
};

const struct knob_table contactor_knobs = { of_contactors, ARRAY_LEN(of_contactors), config_has_contactors,
	                                    "contactors" };
