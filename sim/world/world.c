#include "sim/world/world.h"

#include <errno.h>
#include <math.h>

#include "lib/base/numbers.h"
#include "lib/hal/line-name.h"

#define PHYSICS_STEP_US (200 * US_PER_MS)
#define PRECHARGE_STEP_US (10 * US_PER_MS) /* for a sensor that reads PACK+ unasked */

#define GAUGE_CYCLES 2
#define GAUGE_PIN_FULL_MV 900.0
#define INVERTER_DELAY_S 10 /* as SMA gives for its own */

struct bq34z100_emu_board world_gauge_board(const struct world *world)
{
	const struct config *config = world->config;
	double full_mv = (double)config->core.cell_count * config->core.levels[FAULT_CELL_OVERVOLTAGE].trip;
	double permille = config->gauge.divider_permille ? config->gauge.divider_permille
	                                                 : round(1000 * full_mv / GAUGE_PIN_FULL_MV);
	double uohm = config->gauge.shunt_uohm ? config->gauge.shunt_uohm : config->afe.shunt_uohm;

	return (struct bq34z100_emu_board){
		.cells = (unsigned)config->core.cell_count,
		.divider_ratio = permille / 1000 * (1 + world->gauge_divider_error),
		.shunt_mohm = uohm / 1000 * (1 + world->gauge_shunt_error),
		.design_mah = config->pack.capacity_mah,
		.current_scale = (unsigned)config->gauge.current_scale,
	};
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
	world->front->feed(world);
	if (world->config->gauge.chip != GAUGE_NONE)
		feed_gauge(world);
}

static void move_switches(struct world *world, struct conducting now, const struct cell_set *bleeding)
{
	struct terminals *terminals = &world->pack.terminals;
	unsigned closing = now.paths & ~terminals->closed;

	catch_up(world);
	if (terminals->closed && !now.paths)
		world->broken_ma = fabs(world->pack.current_ma);
	if (closing & PATHS_DISCHARGE)
		world->inrush_until_us =
			world->now_us +
			(uint64_t)ceil(terminals_begin_inrush(terminals, world->pack.source) * US_PER_S);
	if (!(now.paths & PATHS_DISCHARGE))
		world->inrush_until_us = 0;
	for (enum path path = 0; path < PATH_COUNT; path++)
		world->closings[path] += (closing & BIT(path)) != 0;

	world->switched_us = world->now_us;
	world->pack.bleeding = *bleeding;
	terminals->closed = now.paths;
	terminals->precharging = now.precharge;
	solve(world);
}

void world_follow_pins(struct world *world)
{
	const struct pack *pack = &world->pack;

	world->pins = world->front->pins(world);

	bool alert = world->pins.alert && !world->alert_cut;
	world->edges |= alert && !world->lines[WORLD_ALERT] ? BIT(WORLD_ALERT) : 0;
	world->lines[WORLD_ALERT] = world->lines[WORLD_NFAULT] = alert;

	struct conducting now = switchgear_step(world, world->pins.paths);
	world->divider_on = now.divider || !world->config->terminal.enable_line[0];
	if (now.paths != pack->terminals.closed || now.precharge != pack->terminals.precharging ||
	    !cell_set_equals(&world->pins.bleeding, &pack->bleeding))
		move_switches(world, now, &world->pins.bleeding);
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

int world_init(struct world *world, const struct config *config)
{
	*world = (struct world){
		.config = config,
		.front = config->afe.chip == AFE_BQ79606A ? &front_chain : &front_bq769x0,
		.driver.habits = { .pchg_active_low = line_name_is_inverted(config->precharge.line),
		                   .pmon_active_low = line_name_is_inverted(config->terminal.enable_line) },
		.inverter.delay_s = INVERTER_DELAY_S,
		.lines = { [WORLD_PRESENT] = true,
		           [WORLD_COMMS] = true,
		           [WORLD_MAINS] = true,
		           [WORLD_INTERLOCK] = true },
		.charger_wakes = config->switches.pump_line[0] || config->board.power_hold_line[0],
		.random = 1,
	};

	struct bq34z100_emu_board board = world_gauge_board(world);
	world->gauge = bq34z100_emu_new(&board);
	int result = world->gauge ? world->front->solder(world) : -ENOMEM;
	if (result < 0) {
		world_free(world);
		return result;
	}

	pack_init(&world->pack, config);
	world_refresh(world);
	return 0;
}

void world_free(struct world *world)
{
	bq769x0_emu_free(world->afe);
	bq79606a_emu_free(world->high_voltage.chain);
	bq34z100_emu_free(world->gauge);
	world->afe = NULL;
	world->high_voltage.chain = NULL;
	world->gauge = NULL;
}

static uint64_t next_solve_us(const struct world *world)
{
	bool rising = world->pack.terminals.precharging && world->config->current.terminal_channel;

	return world->solved_us + (rising ? PRECHARGE_STEP_US : PHYSICS_STEP_US);
}

uint64_t world_next_event_us(const struct world *world)
{
	uint64_t next_us = min_u64(next_solve_us(world), world->front->next_event_us(world));

	if (world->override_until_us > world->now_us)
		next_us = min_u64(next_us, world->override_until_us);
	if (world->inrush_until_us > world->now_us)
		next_us = min_u64(next_us, world->inrush_until_us);
	return min_u64(next_us, switchgear_next_event_us(world));
}

void world_step(struct world *world, uint64_t until_us)
{
	world->now_us = min_u64(until_us, world_next_event_us(world));
	world->front->advance(world);
	bq34z100_emu_advance(world->gauge, world->now_us);
	if (world->now_us == next_solve_us(world) || world->now_us == world->override_until_us ||
	    world->now_us == world->inrush_until_us)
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
	       world->lines[WORLD_POWER_HOLD] || world->pins.awake;
}

bool world_backstops_hold(const struct world *world, double ov_mv, double uv_mv)
{
	const struct config *config = world->config;
	double margin_mv = config->afe.backstop_margin_mv + 0.001;

	return ov_mv <= config->core.levels[FAULT_CELL_OVERVOLTAGE].trip + margin_mv &&
	       uv_mv >= config->core.levels[FAULT_CELL_UNDERVOLTAGE].trip - margin_mv;
}
