#include <errno.h>
#include <math.h>
#include <string.h>

#include "lib/base/numbers.h"
#include "sim/world/world.h"

#define CHANNELS 6
#define SYS_FAULT1 0x201
#define REFERENCE_FAULT BIT(1)
#define VCELL1H 0x215
#define ONE_VOLT_HIGH_BYTE 0x14
#define BLEED_DROP_MV 12.0
#define SENSOR_RANGE_MA 5e6

/* Thermistors are read, and sense wires tested, only this often. Until then an open wire reads as it did. */
#define VISIT_US (1600 * US_PER_MS)

static int solder(struct world *world)
{
	const struct config *config = world->config;
	struct high_voltage *parts = &world->high_voltage;

	if (chain_layout_of(config, &parts->layout))
		return -EINVAL;

	struct bq79606a_emu_part part = { .devices = parts->layout.devices,
		                          .ring = config->chain.ring,
		                          .fault_wire = config->chain.fault_wire,
		                          .pull_up_ohm = config->chain.pull_up_ohm };
	memcpy(part.cells, parts->layout.cells, parts->layout.devices);
	parts->chain = bq79606a_emu_new(&part);
	parts->sensor = (struct ivt_s_emu){ .first_id = (canid_t)config->current.id,
		                            .little_endian = config->current.little_endian,
		                            .range_ma = SENSOR_RANGE_MA };
	return parts->chain ? 0 : -EINVAL;
}

static void feed_current_sensor(struct world *world)
{
	const struct current_config *config = &world->config->current;
	const struct pack *pack = &world->pack;
	struct ivt_s_emu *sensor = &world->high_voltage.sensor;
	double terminal_mv = pack->terminals.closed == PATHS_ALL ? pack->pack_mv : pack->terminals.mv;

	sensor->current_ma = (config->positive == POSITIVE_CHARGING ? 1 : -1) * pack->current_ma *
	                     (1 + world->shunt_error);
	for (int32_t i = 0; i < (int32_t)ARRAY_LEN(sensor->volts_mv); i++)
		sensor->volts_mv[i] = i + 1 == config->terminal_channel ? terminal_mv * (1 + world->adc_error)
		                                                        : pack->pack_mv;
}

static void feed(struct world *world)
{
	const struct pack *pack = &world->pack;
	struct high_voltage *parts = &world->high_voltage;
	struct bq79606a_emu_habits *habits = bq79606a_emu_habits(parts->chain);
	struct bq79606a_emu_inputs inputs;
	unsigned cell = 0, thermistor = 0;

	inputs.die_c = pack->ambient_c;
	inputs.bleed_drop_mv = BLEED_DROP_MV;
	memcpy(inputs.cell_mv, pack->cell_mv, sizeof(inputs.cell_mv));
	for (unsigned device = 0; device < parts->layout.devices; device++) {
		unsigned cells = parts->layout.cells[device];

		habits->open_pins[device] = 0;
		for (unsigned pin = 1; pin <= cells; pin++, cell++) {
			if (pack->sense_wires[cell] == WIRE_OK)
				parts->opened_us[cell] = NEVER;
			else
				parts->opened_us[cell] = min_u64(parts->opened_us[cell], world->now_us);
			habits->open_pins[device] |=
				(uint8_t)(parts->opened_us[cell] == NEVER ? 0 : BIT(pin));
		}
		for (unsigned i = 0; i < CHANNELS; i++)
			inputs.thermistor_ohm[device][i] = cells && i < parts->layout.thermistors
			                                           ? pack_thermistor_ohm(pack, thermistor++)
			                                           : INFINITY;
	}
	bq79606a_emu_set_inputs(parts->chain, &inputs);
	bq79606a_emu_set_wake(parts->chain, !world->lines[WORLD_WAKE]);
	feed_current_sensor(world);
}

static void advance(struct world *world)
{
	bq79606a_emu_advance(world->high_voltage.chain, world->now_us);
	for (unsigned device = 0; device < world->high_voltage.layout.devices; device++)
		if (world->high_voltage.failing[device])
			bq79606a_emu_raise(world->high_voltage.chain, device, SYS_FAULT1, REFERENCE_FAULT);
	if (world->config->current.sensor == SENSOR_IVT_S)
		ivt_s_emu_advance(&world->high_voltage.sensor, world->now_us);
}

static uint64_t next_event_us(const struct world *world)
{
	return bq79606a_emu_next_event_us(world->high_voltage.chain);
}

static struct front_pins pins_of(const struct world *world)
{
	const struct high_voltage *parts = &world->high_voltage;
	struct front_pins pins = { .awake = bq79606a_emu_witness(parts->chain, 0).active,
		                   .alert = bq79606a_emu_nfault_low(parts->chain) };

	for (unsigned device = 0, first = 0; device < parts->layout.devices;
	     first += parts->layout.cells[device++]) {
		unsigned on = bq79606a_emu_bleeding(parts->chain, device);

		pins.bleeds_shorted_input |= on >> parts->layout.cells[device] != 0;
		for (unsigned i = 0; on && i < parts->layout.cells[device]; i++)
			if (on & BIT(i))
				cell_set_add(&pins.bleeding, first + i);
	}
	return pins;
}

/* An open pin that the sinks have emptied cannot be told from a dead cell. */
static bool has_run_down(const struct high_voltage *parts, unsigned device, unsigned cell)
{
	return (int8_t)bq79606a_emu_peek(parts->chain, device, (uint16_t)(VCELL1H + 2 * cell)) <
	       ONE_VOLT_HIGH_BYTE;
}

static void witness(const struct world *world, uint64_t patience_us, struct front_witness *ret)
{
	const struct high_voltage *parts = &world->high_voltage;
	uint64_t oldest_us = parts->sensor.current_read_us;
	unsigned cell = 0, thermistor = 0;

	ret->measures = ret->guards = true;
	ret->current_waits = ret->lapsed = false;
	ret->current_read_us = parts->sensor.current_read_us;
	for (unsigned device = 0; device < parts->layout.devices; device++) {
		if (!parts->layout.cells[device])
			continue;

		struct bq79606a_emu_witness chip = bq79606a_emu_witness(parts->chain, device);
		ret->guards &= chip.guarding && chip.trips_read_back &&
		               world_backstops_hold(world, chip.ov_mv, chip.uv_mv);
		ret->lapsed |= world->now_us > chip.gpios_read_us + VISIT_US;
		oldest_us = min_u64(oldest_us, chip.cells_read_us);
		for (unsigned i = 0; i < parts->layout.cells[device]; i++, cell++) {
			bool open = parts->opened_us[cell] != NEVER;

			ret->lapsed |= open;
			ret->cells_read_us[cell] =
				open && !has_run_down(parts, device, i)
					? min_u64(chip.cells_read_us, parts->opened_us[cell] + VISIT_US)
					: chip.cells_read_us;
		}
		for (unsigned i = 0; i < parts->layout.thermistors; i++)
			ret->thermistors_read_us[thermistor++] = chip.gpios_read_us;
	}

	/* The chips cannot tell that a reply was spoiled on its way. */
	ret->lapsed |= world->now_us > oldest_us + patience_us ||
	               (world->spoiled_us && world->now_us <= world->spoiled_us + patience_us);
}

const struct front front_chain = { solder, feed, advance, next_event_us, pins_of, witness };
