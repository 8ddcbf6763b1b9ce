#include <errno.h>
#include <math.h>

#include "lib/base/numbers.h"
#include "sim/world/world.h"

/* Those of the chip in TI's bench logs. */
#define FACTORY_GAIN_UV 377
#define FACTORY_OFFSET_MV 45

#define UNUSED_THERMISTOR_OHM 10000.0
#define CC_READY 0x80

static int solder(struct world *world)
{
	static const unsigned groups[] = { [AFE_BQ76920] = 1, [AFE_BQ76930] = 2, [AFE_BQ76940] = 3 };
	const struct config *config = world->config;

	if (!world->afe)
		world->part = (struct bq769x0_emu_part){ groups[config->afe.chip],
			                                 (unsigned)config->core.cell_count,
			                                 (uint8_t)config->afe.address,
			                                 config->afe.crc,
			                                 FACTORY_GAIN_UV,
			                                 FACTORY_OFFSET_MV };

	struct bq769x0_emu *fresh = bq769x0_emu_new(&world->part);
	/* Someone presses the button of a board that has no wake line, or no supply until then. */
	bool awake = !config->afe.wake_line[0] || config->board.power_hold_line[0];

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

static void feed(struct world *world)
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
		inputs.thermistor_ohm[i] = i < (unsigned)world->config->afe.thermistors
		                                   ? pack_thermistor_ohm(pack, i)
		                                   : UNUSED_THERMISTOR_OHM;
	bq769x0_emu_set_inputs(world->afe, &inputs);
}

static void advance(struct world *world)
{
	bq769x0_emu_advance(world->afe, world->now_us);
}

static uint64_t next_event_us(const struct world *world)
{
	return bq769x0_emu_next_event_us(world->afe);
}

static struct front_pins pins_of(const struct world *world)
{
	struct bq769x0_emu_pins pins = bq769x0_emu_pins(world->afe);

	return (struct front_pins){
		.awake = pins.awake,
		.alert = pins.alert,
		.paths = (pins.chg ? PATHS_CHARGE : 0) | (pins.dsg ? PATHS_DISCHARGE : 0),
		.bleeding.words = { pins.bleeding_cells },
		.bleeds_shorted_input =
			__builtin_popcount(pins.bleeding_inputs) != __builtin_popcount(pins.bleeding_cells),
	};
}

static void witness(const struct world *world, uint64_t patience_us, struct front_witness *ret)
{
	const struct config *config = world->config;
	struct bq769x0_emu_witness chip = bq769x0_emu_witness(world->afe);
	double uv_per_ma = config->afe.shunt_uohm / 1000.0;

	ret->measures = chip.adc_on;
	ret->guards = chip.trips_read_back && chip.adc_on &&
	              world_backstops_hold(world, chip.ov_mv, chip.uv_mv) &&
	              chip.ocd_uv <= (config->afe.overcurrent_ma + 1) * uv_per_ma &&
	              chip.scd_uv <= (config->afe.short_circuit_ma + 1) * uv_per_ma;
	ret->current_waits = bq769x0_emu_peek(world->afe, 0) & CC_READY;
	ret->lapsed =
		world->now_us >
		min_u64(min_u64(chip.cells_read_us, chip.temps_read_us), chip.current_read_us) + patience_us;
	ret->current_read_us = chip.current_read_us;
	for (unsigned i = 0; i < world->pack.cell_count; i++)
		ret->cells_read_us[i] = chip.cells_read_us;
	for (int32_t i = 0; i < config->afe.thermistors; i++)
		ret->thermistors_read_us[i] = chip.temps_read_us;
}

const struct front front_bq769x0 = { solder, feed, advance, next_event_us, pins_of, witness };
