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

static double thermistor_ohm(const struct pack *pack, unsigned index)
{
	if (index >= pack->temp_count)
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
		.shunt_uv = pack->current_ma * world->config->afe.shunt_uohm / 1000,
		.boot_high = world->lines[WORLD_WAKE],
		.alert_driven = world->now_us < world->override_until_us,
		.load_present = pack->push_ma < 0,
		.internal_fault = world->xready_lasts,
	};

	for (unsigned i = 0; i < pack->cell_count; i++)
		inputs.cell_mv[i] = pack_sensed_mv(pack, i);
	for (unsigned i = 0; i < ARRAY_LEN(inputs.thermistor_ohm); i++)
		inputs.thermistor_ohm[i] = thermistor_ohm(pack, i);
	bq769x0_emu_set_inputs(world->afe, &inputs);
}

static void feed_gauge(struct world *world)
{
	const struct pack *pack = &world->pack;
	struct bq34z100_emu_inputs inputs = {
		.pack_mv = pack->pack_mv,
		.current_ma = pack->current_ma,
		.temperature_c = pack->cells[0].celsius,
		.remaining_mah = pack_remaining_mah(pack),
		.full_mah = pack_full_mah(pack),
		.design_mah = world->config->pack.capacity_mah,
		.cycles = GAUGE_CYCLES,
	};

	bq34z100_emu_set_inputs(world->gauge, &inputs);
}

static void solve(struct world *world)
{
	pack_pass_time(&world->pack, (double)(world->now_us - world->solved_us) / (double)US_PER_S);
	world->solved_us = world->now_us;
	pack_solve(&world->pack);
	feed_afe(world);
	feed_gauge(world);
}

static unsigned closed_paths(const struct world *world, struct bq769x0_emu_pins pins)
{
	unsigned by_afe = (pins.chg ? PATHS_CHARGE : 0) | (pins.dsg ? PATHS_DISCHARGE : 0);
	unsigned by_lines = (world->lines[WORLD_CHARGE] ? PATHS_CHARGE : 0) |
	                    (world->lines[WORLD_DISCHARGE] ? PATHS_DISCHARGE : 0);

	if (world->config->switches.wiring == WIRING_AFE_AND_GPIO)
		return by_afe & by_lines;
	return world->config->switches.wiring == WIRING_AFE ? by_afe : by_lines;
}

void world_follow_pins(struct world *world)
{
	struct bq769x0_emu_pins pins = bq769x0_emu_pins(world->afe);
	unsigned closed = closed_paths(world, pins);
	bool alert = pins.alert && !world->alert_cut;

	world->alert_rose |= alert && !world->lines[WORLD_ALERT];
	world->lines[WORLD_ALERT] = alert;
	if (closed != world->pack.closed) {
		world->pack.closed = closed;
		solve(world);
	}
	if (world->observer)
		world->observer(world->observer_context);
}

void world_refresh(struct world *world)
{
	/* Lines that have gone are left to their pull-downs. */
	for (enum world_line line = 0; line < WORLD_ALERT && world->gpio_missing; line++)
		world->lines[line] = false;
	solve(world);
	world_follow_pins(world);
}

int world_replace_afe(struct world *world)
{
	struct bq769x0_emu *fresh = bq769x0_emu_new(&world->part);
	bool awake =
		!world_line_name(world, WORLD_WAKE)[0]; /* with no wake line, someone presses the button */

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

	return world->override_until_us > world->now_us ? min_u64(next_us, world->override_until_us)
	                                                : next_us;
}

void world_step(struct world *world, uint64_t until_us)
{
	world->now_us = min_u64(until_us, world_next_event_us(world));
	bq769x0_emu_advance(world->afe, world->now_us);
	bq34z100_emu_advance(world->gauge, world->now_us);
	if (world->now_us == world->solved_us + PHYSICS_STEP_US || world->now_us == world->override_until_us)
		solve(world);
	world_follow_pins(world);
}

void world_advance(struct world *world, uint64_t until_us)
{
	while (world->now_us < until_us)
		world_step(world, until_us);
}

const char *world_line_name(const struct world *world, enum world_line line)
{
	if (line == WORLD_WAKE)
		return world->config->afe.wake_line;
	return line == WORLD_ALERT ? world->config->afe.alert_line : world->config->switches.lines[line];
}

int world_find_line(const struct world *world, const char *name, enum line_role role)
{
	for (enum world_line line = 0; line < WORLD_LINES && !world->gpio_missing; line++)
		if (line_name_same(name, world_line_name(world, line)))
			return (role == LINE_RISING_EDGES) == (line == WORLD_ALERT) ? (int)line : -EINVAL;
	return -ENOENT;
}

int world_drive_line(struct world *world, enum world_line line, bool high)
{
	if (world->gpio_missing)
		return -ENODEV;
	if (world->lines[line] != high) {
		world->lines[line] = high;
		world_refresh(world);
	}
	return 0;
}
