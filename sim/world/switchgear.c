/* From the lines and the chip's pins to what conducts: FETs behind their driver, or contactors. */
#include "lib/base/numbers.h"
#include "lib/hal/line-name.h"
#include "sim/world/world.h"

static unsigned enabled_paths(const struct world *world, unsigned by_afe)
{
	unsigned by_lines = (world->lines[WORLD_CHARGE] ? PATHS_CHARGE : 0) |
	                    (world->lines[WORLD_DISCHARGE] ? PATHS_DISCHARGE : 0);

	if (world->config->switches.wiring == WIRING_AFE_AND_GPIO)
		return by_afe & by_lines;
	return world->config->switches.wiring == WIRING_AFE ? by_afe : by_lines;
}

static struct conducting drive_fets(struct world *world, unsigned by_afe)
{
	const struct config *config = world->config;

	world->enabled = enabled_paths(world, by_afe);

	struct bq76200_emu_pins pins = {
		.chg_en = world->enabled & PATHS_CHARGE,
		.dsg_en = world->enabled & PATHS_DISCHARGE,
		.cp_en = world->lines[WORLD_PUMP],
		.pchg_en = world->lines[WORLD_PRECHARGE] != line_name_is_inverted(config->precharge.line),
		.pmon_en = world->lines[WORLD_DIVIDER] != line_name_is_inverted(config->terminal.enable_line),
	};
	struct bq76200_emu_outputs gates = { pins.chg_en, pins.dsg_en, world->lines[WORLD_PRECHARGE],
		                             world->lines[WORLD_DIVIDER] };

	if (config->switches.pump_line[0])
		gates = bq76200_emu_step(&world->driver, pins, world->now_us);
	return (struct conducting){
		(gates.charge ? PATHS_CHARGE : 0) | (gates.discharge ? PATHS_DISCHARGE : 0) | world->welded,
		gates.precharge,
		gates.divider,
	};
}

static struct conducting drive_contactors(struct world *world)
{
	bool *closed = &world->lines[WORLD_CONTACT];

	for (enum contactor each = 0; each < CONTACTOR_COUNT; each++)
		closed[each] = contactor_emu_step(&world->contactors[each], world->lines[WORLD_COIL + each],
		                                  world->now_us);
	world->enabled = world->lines[WORLD_NEGATIVE] && world->lines[WORLD_POSITIVE] ? PATHS_ALL : 0;
	return (struct conducting){
		closed[CONTACTOR_NEGATIVE] && closed[CONTACTOR_POSITIVE] ? PATHS_ALL : 0,
		closed[CONTACTOR_NEGATIVE] && closed[CONTACTOR_PRECHARGE],
		world->lines[WORLD_DIVIDER],
	};
}

struct conducting switchgear_step(struct world *world, unsigned by_afe)
{
	return config_has_contactors(world->config) ? drive_contactors(world) : drive_fets(world, by_afe);
}

uint64_t switchgear_next_event_us(const struct world *world)
{
	uint64_t next_us = bq76200_emu_next_event_us(&world->driver);

	for (enum contactor each = 0; each < CONTACTOR_COUNT; each++)
		next_us = min_u64(next_us, contactor_emu_next_event_us(&world->contactors[each]));
	return next_us;
}
