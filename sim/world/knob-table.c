#include "sim/world/knob-table.h"

#include <math.h>

#define OTHER_PACK_OHM 0.05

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
	if (world->afe && !world->pins.awake)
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

static void set_bus(struct world *world, struct setting to)
{
	world->pack.terminals.bus = (struct source){ to.word < 0 ? to.number : 0, OTHER_PACK_OHM };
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

static void set_shunt_error(struct world *world, struct setting to)
{
	world->shunt_error = to.number / 100;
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

struct bus_fault knob_bus_fault(struct setting to)
{
	return (struct bus_fault){ .silent = to.word == 1,
		                   .corrupt_share = to.word < 0 ? to.number / 100 : 0 };
}

static void set_afe_link(struct world *world, struct setting to)
{
	world->afe_link = knob_bus_fault(to);
}

static void set_afe_alert(struct world *world, struct setting to)
{
	world->alert_cut = to.word;
}

static void set_gpio_link(struct world *world, struct setting to)
{
	world->gpio_missing = to.word;
}

static const struct knob knobs[] = {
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
	{ "shunt.error_percent", set_shunt_error, NULL, "", -1.5, 1.5, false },
	{ "charger_mv", set_charger, WORDS("none"), "", 0, 2e6, false },
	{ "bus_mv", set_bus, WORDS("none"), "", 1, 2e6, false },
	{ "load.ohm", set_load_resistance, WORDS("none"), "", 0.001, 1e6, false },
	{ "load.microfarads", set_load_capacitance, NULL, "", 0, 1e6, false },
	{ "inverter.obeys", set_obedience, WORDS("nothing", "current", "voltage", "both"), NULL, 0, 0, false },
	{ "inverter.delay_s", set_inverter_delay, NULL, "", 0, INVERTER_DELAY_MAX_S, false },
	{ "inverter.error_mv", set_inverter_error, NULL, "", -5000, 5000, false },
	{ "onlooker", reset_onlooker, WORDS("reset"), NULL, 0, 0, false },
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
	{ "afe.alert", set_afe_alert, WORDS("ok", "cut"), NULL, 0, 0, false },
	{ "gpio.link", set_gpio_link, WORDS("ok", "missing"), NULL, 0, 0, false },
	/* clang-format on */
};

const struct knob_table common_knobs = { knobs, ARRAY_LEN(knobs), NULL, NULL };
