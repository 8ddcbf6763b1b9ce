#include "sim/world/world.h"

#include <errno.h>
#include <math.h>

#include "lib/base/numbers.h"
#include "lib/hal/line-name.h"
#include "sim/chips/thermistor.h"

#define PHYSICS_STEP_US (200 * US_PER_MS)

/* Those of the chip in TI's bench logs. */
#define FACTORY_GAIN_UV 377
#define FACTORY_OFFSET_MV 45

#define UNUSED_THERMISTOR_OHM 10000.0
#define GAUGE_CYCLES 2
#define INVERTER_DELAY_S 10 /* as SMA gives for its own */

static double thermistor_ohm(const struct world *world, unsigned index)
{
	const struct pack *pack = &world->pack;

	if (index >= (unsigned)world->config->afe.thermistors)
		return UNUSED_THERMISTOR_OHM;
	if (pack->thermistor_wires[index] != WIRE_OK)
		return pack->thermistor_wires[index] == WIRE_OPEN ? INFINITY : 0;
	return thermistor_103at_ohm(pack->temp_c[index]);
}

static void feed_afe(struct world *world)
{
	const struct pack *pack = &world->pack;
	struct bq769x0_emu_inputs inputs = {
		.die_c = pack->ambient_c,
		.shunt_uv =
			pack->current_ma * world->config->afe.shunt_uohm / 1000 * (1 + world->shunt_error) +
			world->shunt_offset_uv,
		.boot_high = world->lines[WORLD_WAKE],
		.alert_driven = world->now_us < world->override_until_us,
		.load_present = pack->terminals.push_ma < 0 || !isinf(pack->terminals.load_ohm),
		.internal_fault = world->xready_lasts,
	};

	for (unsigned i = 0; i < pack->cell_count; i++)
		inputs.cell_mv[i] = pack_sensed_mv(pack, i);
	for (unsigned i = 0; i < ARRAY_LEN(inputs.thermistor_ohm); i++)
		inputs.thermistor_ohm[i] = thermistor_ohm(world, i);
	bq769x0_emu_set_inputs(world->afe, &inputs);
}

static void feed_gauge(struct world *world)
{
	const struct pack *pack = &world->pack;
	double full_mah = pack_full_mah(pack);
	struct bq34z100_emu_inputs inputs = {
		.pack_mv = pack->pack_mv,
		.current_ma = pack->current_ma,
		.temperature_c = pack->cells[0].celsius,
		.remaining_mah =
			fmax(0, fmin(pack_remaining_mah(pack) + world->gauge_error * full_mah, full_mah)),
		.full_mah = full_mah,
		.design_mah = world->config->pack.capacity_mah,
		.cycles = GAUGE_CYCLES,
	};

	bq34z100_emu_set_inputs(world->gauge, &inputs);
}

static void catch_up(struct world *world)
{
	if (world->now_us > world->solved_us)
		pack_pass_time(&world->pack, (double)(world->now_us - world->solved_us) / (double)US_PER_S);
	world->solved_us = world->now_us;
}

static void solve(struct world *world)
{
	catch_up(world);
	if (world->now_us >= world->inrush_until_us)
		world->pack.terminals.inrush_ma = 0;
	pack_solve(&world->pack);
	feed_afe(world);
	if (world->config->gauge.chip != GAUGE_NONE)
		feed_gauge(world);
}

static unsigned enabled_paths(const struct world *world, struct bq769x0_emu_pins pins)
{
	unsigned by_afe = (pins.chg ? PATHS_CHARGE : 0) | (pins.dsg ? PATHS_DISCHARGE : 0);
	unsigned by_lines = (world->lines[WORLD_CHARGE] ? PATHS_CHARGE : 0) |
	                    (world->lines[WORLD_DISCHARGE] ? PATHS_DISCHARGE : 0);

	if (world->config->switches.wiring == WIRING_AFE_AND_GPIO)
		return by_afe & by_lines;
	return world->config->switches.wiring == WIRING_AFE ? by_afe : by_lines;
}

static struct bq76200_emu_outputs drive_gates(struct world *world)
{
	const struct config *config = world->config;
	struct bq76200_emu_pins pins = {
		.chg_en = world->enabled & PATHS_CHARGE,
		.dsg_en = world->enabled & PATHS_DISCHARGE,
		.cp_en = world->lines[WORLD_PUMP],
		.pchg_en = world->lines[WORLD_PRECHARGE] != line_name_is_inverted(config->precharge.line),
		.pmon_en = world->lines[WORLD_DIVIDER] != line_name_is_inverted(config->terminal.enable_line),
	};

	if (config->switches.pump_line[0])
		return bq76200_emu_step(&world->driver, pins, world->now_us);
	return (struct bq76200_emu_outputs){ pins.chg_en, pins.dsg_en, world->lines[WORLD_PRECHARGE],
		                             world->lines[WORLD_DIVIDER] };
}

static void move_switches(struct world *world, unsigned closed, bool precharging, uint16_t bleeding_cells)
{
	struct terminals *terminals = &world->pack.terminals;
	unsigned closing = closed & ~terminals->closed;

	catch_up(world);
	if (closing & PATHS_DISCHARGE)
		world->inrush_until_us =
			world->now_us +
			(uint64_t)ceil(terminals_begin_inrush(terminals, world->pack.source) * US_PER_S);
	if (!(closed & PATHS_DISCHARGE))
		world->inrush_until_us = 0;
	for (enum path path = 0; path < PATH_COUNT; path++)
		world->closings[path] += (closing & BIT(path)) != 0;
	for (unsigned i = 0; i < world->pack.cell_count; i++)
		world->pack.bleeding[i] = bleeding_cells & BIT(i);

	world->switched_us = world->now_us;
	terminals->closed = closed;
	terminals->precharging = precharging;
	world->bleeding_cells = bleeding_cells;
	solve(world);
}

void world_follow_pins(struct world *world)
{
	const struct terminals *terminals = &world->pack.terminals;
	struct bq769x0_emu_pins pins = bq769x0_emu_pins(world->afe);
	bool alert = pins.alert && !world->alert_cut;

	world->edges |= alert && !world->lines[WORLD_ALERT] ? BIT(WORLD_ALERT) : 0;
	world->lines[WORLD_ALERT] = alert;
	world->enabled = enabled_paths(world, pins);

	struct bq76200_emu_outputs gates = drive_gates(world);
	unsigned closed =
		(gates.charge ? PATHS_CHARGE : 0) | (gates.discharge ? PATHS_DISCHARGE : 0) | world->welded;
	world->divider_on = gates.divider || !world->config->terminal.enable_line[0];
	if (closed != terminals->closed || gates.precharge != terminals->precharging ||
	    pins.bleeding_cells != world->bleeding_cells)
		move_switches(world, closed, gates.precharge, pins.bleeding_cells);
	if (world->observer)
		world->observer(world->observer_context);
}

void world_refresh(struct world *world)
{
	/* Lines that have gone are left to their resistors. */
	for (enum world_line line = 0; line < WORLD_OUTPUTS && world->gpio_missing; line++)
		world->lines[line] = false;
	solve(world);
	world_follow_pins(world);
}

int world_replace_afe(struct world *world)
{
	struct bq769x0_emu *fresh = bq769x0_emu_new(&world->part);
	/* Someone presses the button of a board that has no wake line, or no supply until then. */
	bool awake = !world->config->afe.wake_line[0] || world->config->board.power_hold_line[0];

	if (!fresh)
		return -EINVAL;
	if (world->afe) {
		awake |= bq769x0_emu_pins(world->afe).awake;
		*bq769x0_emu_habits(fresh) = *bq769x0_emu_habits(world->afe);
		bq769x0_emu_free(world->afe);
	}
	world->afe = fresh;
	bq769x0_emu_advance(fresh, world->now_us);
	if (awake)
		bq769x0_emu_boot(fresh);
	return 0;
}

int world_init(struct world *world, const struct config *config)
{
	static const unsigned groups[] = { [AFE_BQ76920] = 1, [AFE_BQ76930] = 2, [AFE_BQ76940] = 3 };

	*world = (struct world){
		.config = config,
		.part = { groups[config->afe.chip], (unsigned)config->core.cell_count,
		          (uint8_t)config->afe.address, config->afe.crc, FACTORY_GAIN_UV, FACTORY_OFFSET_MV },
		.gauge = bq34z100_emu_new(),
		.driver.habits = { .pchg_active_low = line_name_is_inverted(config->precharge.line),
		                   .pmon_active_low = line_name_is_inverted(config->terminal.enable_line) },
		.inverter.delay_s = INVERTER_DELAY_S,
		.lines = { [WORLD_PRESENT] = true, [WORLD_COMMS] = true, [WORLD_MAINS] = true },
		.charger_wakes = config->switches.pump_line[0] || config->board.power_hold_line[0],
		.random = 1,
	};
	int result = world->gauge ? world_replace_afe(world) : -ENOMEM;
	if (result < 0) {
		world_free(world);
		return result;
	}

	bq34z100_emu_habits(world->gauge)->current_scale = (unsigned)config->gauge.current_scale;
	pack_init(&world->pack, config);
	world_refresh(world);
	return 0;
}

void world_free(struct world *world)
{
	bq769x0_emu_free(world->afe);
	bq34z100_emu_free(world->gauge);
	world->afe = NULL;
	world->gauge = NULL;
}

uint64_t world_next_event_us(const struct world *world)
{
	uint64_t next_us = min_u64(world->solved_us + PHYSICS_STEP_US, bq769x0_emu_next_event_us(world->afe));

	if (world->override_until_us > world->now_us)
		next_us = min_u64(next_us, world->override_until_us);
	if (world->inrush_until_us > world->now_us)
		next_us = min_u64(next_us, world->inrush_until_us);
	return min_u64(next_us, bq76200_emu_next_event_us(&world->driver));
}

void world_step(struct world *world, uint64_t until_us)
{
	world->now_us = min_u64(until_us, world_next_event_us(world));
	bq769x0_emu_advance(world->afe, world->now_us);
	bq34z100_emu_advance(world->gauge, world->now_us);
	if (world->now_us == world->solved_us + PHYSICS_STEP_US ||
	    world->now_us == world->override_until_us || world->now_us == world->inrush_until_us)
		solve(world);
	world_follow_pins(world);
}

void world_advance(struct world *world, uint64_t until_us)
{
	while (world->now_us < until_us)
		world_step(world, until_us);
}

void world_hear_limits(struct world *world, struct bounds limits)
{
	inverter_hear(&world->inverter, limits);
	if (world->inverter.obeys != OBEYS_NOTHING)
		world->pack.terminals.bounds = inverter_bounds(&world->inverter); /* from the next solve on */
}

bool world_board_is_powered(const struct world *world)
{
	return world->config->pack.board_power != POWER_CELLS || !world->config->board.power_hold_line[0] ||
	       world->lines[WORLD_POWER_HOLD] || bq769x0_emu_pins(world->afe).awake;
}
