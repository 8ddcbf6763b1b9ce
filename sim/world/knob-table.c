#include "sim/world/knob-table.h"

#include <math.h>

/* Long enough to outlast the chip's own hold on ALERT, which would hide it. */
#define OVERRIDE_PULSE_US (400 * US_PER_MS)

#define WORDS(...) ((const char *const[]){ __VA_ARGS__, NULL })

static void set_cell_mv(struct world *world, struct setting to)
{
	world->pack.pinned_mv[to.index] = to.word < 0 ? to.number : NAN;
}

static void set_cell_soc(struct world *world, struct setting to)
{
	world->pack.cells[to.index].soc = to.number / 100;
}

static void set_cell_wire(struct world *world, struct setting to)
{
	world->pack.sense_wires[to.index] = (enum wire)to.word;
}

static void set_temp(struct world *world, struct setting to)
{
	world->pack.pinned_c[to.index] = to.word < 0 ? to.number : NAN;
	world->pack.thermistor_wires[to.index] = to.word < 0 ? WIRE_OK : (enum wire)to.word;
}

static void set_ambient(struct world *world, struct setting to)
{
	world->pack.ambient_c = to.number;
}

static void press_wake(struct world *world, struct setting to)
{
	(void)to;
	if (!bq769x0_emu_pins(world->afe).awake)
		bq769x0_emu_boot(world->afe);
}

static void set_current(struct world *world, struct setting to)
{
	if (world->charger_wakes && to.number > 0 && world->pack.terminals.push_ma <= 0)
		press_wake(world, to);
	world->pack.terminals.push_ma = to.number;
}

static void set_charger(struct world *world, struct setting to)
{
	world->pack.terminals.charger_mv = to.word < 0 ? to.number : NAN;
}

static void set_cell_resistance(struct world *world, struct setting to)
{
	world->pack.cells[to.index].ohm = to.number / 1000;
}

static void set_cell_capacity(struct world *world, struct setting to)
{
	world->pack.cells[to.index].capacity_mah = to.number;
}

static void set_cell_leak(struct world *world, struct setting to)
{
	world->pack.cells[to.index].leak_ma = to.number;
}

static void set_cell_relaxes(struct world *world, struct setting to)
{
	struct cell *cell = &world->pack.cells[to.index];

	cell->relaxes = to.word;
	cell->relaxing_mv[0] = cell->relaxing_mv[1] = cell->hysteresis = 0;
}

static void set_shunt_offset(struct world *world, struct setting to)
{
	world->shunt_offset_uv = to.number;
}

static void set_shunt_error(struct world *world, struct setting to)
{
	world->shunt_error = to.number / 100;
}

static void set_gauge_error(struct world *world, struct setting to)
{
	world->gauge_error = to.number / 100;
}

static void set_gauge_learned(struct world *world, struct setting to)
{
	bq34z100_emu_habits(world->gauge)->unlearned = !to.word;
}

static void set_load_resistance(struct world *world, struct setting to)
{
	world->pack.terminals.load_ohm = to.word < 0 ? to.number : INFINITY;
}

static void set_load_capacitance(struct world *world, struct setting to)
{
	struct terminals *terminals = &world->pack.terminals;
	double farads = to.number / 1e6;

	/* What is plugged in comes empty. */
	if (farads > terminals->load_farads && !(terminals->closed & PATHS_DISCHARGE))
		terminals->mv *= terminals->load_farads / farads;
	terminals->load_farads = farads;
	terminals->inrush_ma = 0;
}

static void set_obedience(struct world *world, struct setting to)
{
	world->inverter.obeys = (enum obedience)to.word;
	world->pack.terminals.bounds = inverter_bounds(&world->inverter);
}

static void set_inverter_delay(struct world *world, struct setting to)
{
	world->inverter.delay_s = (unsigned)to.number;
}

static void set_inverter_error(struct world *world, struct setting to)
{
	world->inverter.error_mv = to.number;
}

static void reset_onlooker(struct world *world, struct setting to)
{
	(void)to;
	world->onlooker = (struct onlooker){ 0 };
}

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

static void set_adc_link(struct world *world, struct setting to)
{
	world->adc_missing = to.word;
}

static void set_adc_stall(struct world *world, struct setting to)
{
	world->adc_takes_us = (uint64_t)(to.number * 1000);
}

static void set_adc_error(struct world *world, struct setting to)
{
	world->adc_error = to.number / 100;
}

static void set_thermometer_stall(struct world *world, struct setting to)
{
	world->thermometer_takes_us = (uint64_t)(to.number * 1000);
}

static void set_lmt01_pace(struct world *world, struct setting to)
{
	for (size_t i = 0; i < ARRAY_LEN(world->lmt01s); i++)
		world->lmt01s[i].habits.pace = to.word - 1;
}

static void set_present(struct world *world, struct setting to)
{
	world->lines[WORLD_PRESENT] = to.word;
}

static void set_comms(struct world *world, struct setting to)
{
	world->lines[WORLD_COMMS] = to.word;
}

static void set_mains(struct world *world, struct setting to)
{
	world->lines[WORLD_MAINS] = to.word;
}

static void set_mains_file(struct world *world, struct setting to)
{
	world->mains_file_missing = to.word;
}

static void press_button(struct world *world, struct setting to)
{
	(void)to;
	world->edges |= BIT(WORLD_BUTTON);
}

static struct bus_fault bus_fault(struct setting to)
{
	return (struct bus_fault){ .silent = to.word == 1,
		                   .corrupt_share = to.word < 0 ? to.number / 100 : 0 };
}

static void set_afe_link(struct world *world, struct setting to)
{
	world->afe_link = bus_fault(to);
}

static void set_afe_stall(struct world *world, struct setting to)
{
	world->silence_takes_us = (uint64_t)(to.number * 1000);
}

static void set_gauge_link(struct world *world, struct setting to)
{
	world->gauge_link = bus_fault(to);
}

static void set_gauge_stall(struct world *world, struct setting to)
{
	bq34z100_emu_habits(world->gauge)->extra_stretch_us = (uint64_t)(to.number * 1000);
}

static void set_gauge_data(struct world *world, struct setting to)
{
	bq34z100_emu_habits(world->gauge)->garbles = to.word;
}

static void set_gpio_link(struct world *world, struct setting to)
{
	world->gpio_missing = to.word;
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

static void set_afe_alert(struct world *world, struct setting to)
{
	world->alert_cut = to.word;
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

const struct knob knobs[] = {
	/* clang-format off */
	{ "cell.N.mv", set_cell_mv, WORDS("free"), "", 0, 6500, false },
	{ "cell.N.soc_percent", set_cell_soc, NULL, "", 0, 100, false },
	{ "cell.N.milliohm", set_cell_resistance, NULL, "", 0.01, 1000, false },
	{ "cell.N.capacity_mah", set_cell_capacity, NULL, "", 100, 2e7, false },
	{ "cell.N.leak_ma", set_cell_leak, NULL, "", 0, 1e5, false },
	{ "cell.N.relaxes", set_cell_relaxes, WORDS("no", "yes"), NULL, 0, 0, false },
	{ "cell.N.wire", set_cell_wire, WORDS("ok", "open"), NULL, 0, 0, false },
	{ "temp.N.c", set_temp, WORDS("free", "open", "short"), "", -80, 200, false },
	{ "ambient_c", set_ambient, NULL, "", -50, 100, false },
	{ "current_ma", set_current, NULL, "", -1e7, 1e7, false },
	{ "shunt.offset_uv", set_shunt_offset, NULL, "", -25, 25, false },
	{ "shunt.error_percent", set_shunt_error, NULL, "", -1.5, 1.5, false },
	{ "charger_mv", set_charger, WORDS("none"), "", 0, 2e6, false },
	{ "load.ohm", set_load_resistance, WORDS("none"), "", 0.001, 1e6, false },
	{ "load.microfarads", set_load_capacitance, NULL, "", 0, 1e6, false },
	{ "inverter.obeys", set_obedience, WORDS("nothing", "current", "voltage", "both"), NULL, 0, 0, false },
	{ "inverter.delay_s", set_inverter_delay, NULL, "", 0, INVERTER_DELAY_MAX_S, false },
	{ "inverter.error_mv", set_inverter_error, NULL, "", -5000, 5000, false },
	{ "onlooker", reset_onlooker, WORDS("reset"), NULL, 0, 0, false },
	{ "fet.charge", set_charge_fet, WORDS("ok", "welded"), NULL, 0, 0, false },
	{ "fet.discharge", set_discharge_fet, WORDS("ok", "welded"), NULL, 0, 0, false },
	{ "driver.pump_ms", set_pump, NULL, "", 1, 10000, false },
	{ "driver.habits", set_driver_habits, WORDS("usual", "awkward"), NULL, 0, 0, false },
	{ "adc.link", set_adc_link, WORDS("ok", "missing"), NULL, 0, 0, false },
	{ "adc.stall_ms", set_adc_stall, NULL, "", 0, 1500, false },
	{ "adc.error_percent", set_adc_error, NULL, "", -100, 100, false },
	{ "thermometer.stall_ms", set_thermometer_stall, NULL, "", 0, 60000, false },
	{ "thermometer.pace", set_lmt01_pace, WORDS("fast", "typical", "slow"), NULL, 0, 0, false },
	{ "board.present", set_present, WORDS("off", "on"), NULL, 0, 0, false },
	{ "board.comms", set_comms, WORDS("off", "on"), NULL, 0, 0, false },
	{ "board.mains", set_mains, WORDS("off", "on"), NULL, 0, 0, false },
	{ "board.mains_file", set_mains_file, WORDS("ok", "missing"), NULL, 0, 0, false },
	{ "board.button", press_button, WORDS("press"), NULL, 0, 0, false },
	{ "board.wake", press_wake, WORDS("press"), NULL, 0, 0, false },
	{ "afe.link", set_afe_link, WORDS("ok", "silent"), "corrupt:", 0, 100, false },
	{ "afe.stall_ms", set_afe_stall, NULL, "", 0, 1500, false },
	{ "afe.event", set_afe_event, WORDS("xready", "reset", "override", "ship"), NULL, 0, 0, false },
	{ "afe.override", set_afe_override, WORDS("off", "on"), NULL, 0, 0, false },
	{ "afe.xready", set_afe_xready, WORDS("off", "on"), NULL, 0, 0, false },
	{ "afe.alert", set_afe_alert, WORDS("ok", "cut"), NULL, 0, 0, false },
	{ "afe.counter", set_afe_counter, WORDS("ok", "frozen"), NULL, 0, 0, false },
	{ "afe.clock_percent", set_afe_clock, NULL, "", -3.5, 3.5, false },
	{ "afe.habits", set_afe_habits, WORDS("usual", "awkward"), NULL, 0, 0, false },
	{ "afe.offset_mv", set_afe_offset, NULL, "", -128, 127, true },
	{ "afe.gain_uv", set_afe_gain, NULL, "", 365, 396, true },
	{ "afe.crc", set_afe_crc, WORDS("no", "yes"), NULL, 0, 0, true },
	{ "gauge.link", set_gauge_link, WORDS("ok", "silent"), "corrupt:", 0, 100, false },
	{ "gauge.stall_ms", set_gauge_stall, NULL, "", 0, 1500, false },
	{ "gauge.data", set_gauge_data, WORDS("ok", "garbled"), NULL, 0, 0, false },
	{ "gauge.error_percent", set_gauge_error, NULL, "", -100, 100, false },
	{ "gauge.learned", set_gauge_learned, WORDS("no", "yes"), NULL, 0, 0, false },
	{ "gpio.link", set_gpio_link, WORDS("ok", "missing"), NULL, 0, 0, false },
	/* clang-format on */
};

const size_t knob_count = ARRAY_LEN(knobs);
