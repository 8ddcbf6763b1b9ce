#include "lib/config/options.h"

#include <stddef.h>

static const char *const board_powers[] = { "outside", "cells", "switched", NULL };
static const char *const afe_chips[] = { "bq76920", "bq76930", "bq76940", NULL };
static const char *const wirings[] = { "afe-and-gpio", "afe", "gpio", NULL };
static const char *const gauge_chips[] = { "none", "bq34z100-g1", NULL };
static const char *const parities[] = { "none", "even", "odd", NULL };
static const char *const directions[] = { "kernel", "adapter", NULL };

#define AT(field) .offset = offsetof(struct config, field)
#define LEVEL(fault, field) AT(core.levels[FAULT_##fault].field)

#define NUMBER(low, high) .type = OPTION_NUMBER, .min = (low), .max = (high)
#define CHOICE(list) .type = OPTION_CHOICE, .choices = (list)
#define TEXT(length) .type = OPTION_TEXT, .max = (length)
#define BOOL .type = OPTION_BOOL
#define PATH .type = OPTION_PATH, .max = CONFIG_TEXT_MAX - 1
#define LINE .type = OPTION_LINE, .max = CONFIG_TEXT_MAX - 1
#define CELL_MV NUMBER(1500, 4500)
#define CURRENT_MA NUMBER(100, 3000000)
#define CELSIUS NUMBER(-40, 100), .decimals = 3
#define DELAY_MS NUMBER(0, 60000)
#define DEFAULT(text) .fallback = (text)
#define OPTIONAL .fallback = ""

/* clang-format off */
const struct option_def option_defs[] = {
	{ "pack", "name", AT(pack.name), TEXT(32), DEFAULT("pack") },
	{ "pack", "chemistry", AT(pack.chemistry), CHOICE(chemistry_names) },
	{ "pack", "cells", AT(core.cell_count), NUMBER(3, CELLS_MAX) },
	{ "pack", "capacity_mah", AT(pack.capacity_mah), NUMBER(500, 10000000) },
	{ "pack", "board_power", AT(pack.board_power), CHOICE(board_powers) },

	{ "afe", "chip", AT(afe.chip), CHOICE(afe_chips) },
	{ "afe", "device", AT(afe.device), PATH },
	{ "afe", "address", AT(afe.address), .type = OPTION_ADDRESS, .min = 0x08, .max = 0x77 },
	{ "afe", "crc", AT(afe.crc), BOOL },
	{ "afe", "shunt_uohm", AT(afe.shunt_uohm), NUMBER(50, 100000) },
	{ "afe", "thermistors", AT(core.temp_count), NUMBER(1, TEMPS_MAX) },
	{ "afe", "alert_line", AT(afe.alert_line), LINE, OPTIONAL },
	{ "afe", "wake_line", AT(afe.wake_line), LINE, OPTIONAL },
	{ "afe", "backstop_margin_mv", AT(afe.backstop_margin_mv), NUMBER(10, 300), DEFAULT("50") },
	{ "afe", "stale_ms", AT(core.stale_ms), NUMBER(2000, 10000), DEFAULT("2000") },

	{ "switches", "wiring", AT(switches.wiring), CHOICE(wirings) },
	{ "switches", "charge_line", AT(switches.lines[PATH_CHARGE]), LINE, OPTIONAL },
	{ "switches", "discharge_line", AT(switches.lines[PATH_DISCHARGE]), LINE, OPTIONAL },
	{ "switches", "diode_current_ma", AT(core.diode_ma), NUMBER(10, 20000), DEFAULT("500") },

	{ "gauge", "chip", AT(gauge.chip), CHOICE(gauge_chips), DEFAULT("none") },
	{ "gauge", "device", AT(gauge.device), PATH, OPTIONAL },
	{ "gauge", "current_scale", AT(gauge.current_scale), NUMBER(1, 100), DEFAULT("1") },

	{ "charge", "limit_ma", AT(core.ratings[PATH_CHARGE].limit_ma), CURRENT_MA },
	{ "charge", "cell_mv", AT(core.ratings[PATH_CHARGE].cell_mv), CELL_MV },
	{ "discharge", "limit_ma", AT(core.ratings[PATH_DISCHARGE].limit_ma), CURRENT_MA },
	{ "discharge", "cell_mv", AT(core.ratings[PATH_DISCHARGE].cell_mv), CELL_MV },

	{ "cell-overvoltage", "warn_mv", LEVEL(CELL_OVERVOLTAGE, warn), CELL_MV },
	{ "cell-overvoltage", "trip_mv", LEVEL(CELL_OVERVOLTAGE, trip), CELL_MV },
	{ "cell-overvoltage", "release_mv", LEVEL(CELL_OVERVOLTAGE, release), CELL_MV },
	{ "cell-overvoltage", "delay_ms", LEVEL(CELL_OVERVOLTAGE, delay_ms), DELAY_MS, DEFAULT("2000") },
	{ "cell-overvoltage", "backstop_delay_ms", AT(afe.overvoltage_delay_ms), DELAY_MS, DEFAULT("4000") },

	{ "cell-undervoltage", "warn_mv", LEVEL(CELL_UNDERVOLTAGE, warn), CELL_MV },
	{ "cell-undervoltage", "trip_mv", LEVEL(CELL_UNDERVOLTAGE, trip), CELL_MV },
	{ "cell-undervoltage", "release_mv", LEVEL(CELL_UNDERVOLTAGE, release), CELL_MV },
	{ "cell-undervoltage", "delay_ms", LEVEL(CELL_UNDERVOLTAGE, delay_ms), DELAY_MS, DEFAULT("2000") },
	{ "cell-undervoltage", "backstop_delay_ms", AT(afe.undervoltage_delay_ms), DELAY_MS, DEFAULT("4000") },

	{ "cell-dead", "warn_mv", LEVEL(CELL_DEAD, warn), CELL_MV, DEFAULT("1800") },
	{ "cell-dead", "trip_mv", LEVEL(CELL_DEAD, trip), CELL_MV, DEFAULT("1500") },
	{ "cell-dead", "delay_ms", LEVEL(CELL_DEAD, delay_ms), DELAY_MS, DEFAULT("2000") },

	{ "charge-overcurrent", "warn_ma", LEVEL(CHARGE_OVERCURRENT, warn), CURRENT_MA },
	{ "charge-overcurrent", "trip_ma", LEVEL(CHARGE_OVERCURRENT, trip), CURRENT_MA },
	{ "charge-overcurrent", "delay_ms", LEVEL(CHARGE_OVERCURRENT, delay_ms), DELAY_MS, DEFAULT("2000") },

	{ "discharge-overcurrent", "warn_ma", LEVEL(DISCHARGE_OVERCURRENT, warn), CURRENT_MA },
	{ "discharge-overcurrent", "trip_ma", LEVEL(DISCHARGE_OVERCURRENT, trip), CURRENT_MA },
	{ "discharge-overcurrent", "delay_ms", LEVEL(DISCHARGE_OVERCURRENT, delay_ms), DELAY_MS, DEFAULT("2000") },
	{ "discharge-overcurrent", "fast_trip_ma", AT(afe.overcurrent_ma), CURRENT_MA },
	{ "discharge-overcurrent", "fast_delay_ms", AT(afe.overcurrent_delay_ms), DELAY_MS },

	{ "short-circuit", "trip_ma", AT(afe.short_circuit_ma), CURRENT_MA },
	{ "short-circuit", "delay_us", AT(afe.short_circuit_delay_us), NUMBER(0, 100000) },

	{ "charge-overtemperature", "warn_c", LEVEL(CHARGE_OVERTEMPERATURE, warn), CELSIUS },
	{ "charge-overtemperature", "trip_c", LEVEL(CHARGE_OVERTEMPERATURE, trip), CELSIUS },
	{ "charge-overtemperature", "release_c", LEVEL(CHARGE_OVERTEMPERATURE, release), CELSIUS },
	{ "charge-overtemperature", "delay_ms", LEVEL(CHARGE_OVERTEMPERATURE, delay_ms), DELAY_MS, DEFAULT("2000") },

	{ "charge-undertemperature", "warn_c", LEVEL(CHARGE_UNDERTEMPERATURE, warn), CELSIUS },
	{ "charge-undertemperature", "trip_c", LEVEL(CHARGE_UNDERTEMPERATURE, trip), CELSIUS },
	{ "charge-undertemperature", "release_c", LEVEL(CHARGE_UNDERTEMPERATURE, release), CELSIUS },
	{ "charge-undertemperature", "delay_ms", LEVEL(CHARGE_UNDERTEMPERATURE, delay_ms), DELAY_MS, DEFAULT("2000") },

	{ "discharge-overtemperature", "warn_c", LEVEL(DISCHARGE_OVERTEMPERATURE, warn), CELSIUS },
	{ "discharge-overtemperature", "trip_c", LEVEL(DISCHARGE_OVERTEMPERATURE, trip), CELSIUS },
	{ "discharge-overtemperature", "release_c", LEVEL(DISCHARGE_OVERTEMPERATURE, release), CELSIUS },
	{ "discharge-overtemperature", "delay_ms", LEVEL(DISCHARGE_OVERTEMPERATURE, delay_ms), DELAY_MS, DEFAULT("2000") },

	{ "discharge-undertemperature", "warn_c", LEVEL(DISCHARGE_UNDERTEMPERATURE, warn), CELSIUS },
	{ "discharge-undertemperature", "trip_c", LEVEL(DISCHARGE_UNDERTEMPERATURE, trip), CELSIUS },
	{ "discharge-undertemperature", "release_c", LEVEL(DISCHARGE_UNDERTEMPERATURE, release), CELSIUS },
	{ "discharge-undertemperature", "delay_ms", LEVEL(DISCHARGE_UNDERTEMPERATURE, delay_ms), DELAY_MS, DEFAULT("2000") },

	{ "retry", "wait_ms", AT(core.retry.wait_ms), NUMBER(1000, 3600000), DEFAULT("10000") },
	{ "retry", "tries", AT(core.retry.tries), NUMBER(0, 20), DEFAULT("3") },
	{ "retry", "forget_ms", AT(core.retry.forget_ms), NUMBER(70000, 86400000), DEFAULT("300000") },

	{ "modbus-rtu", "device", AT(rtu.device), PATH, OPTIONAL },
	{ "modbus-rtu", "address", AT(rtu.address), NUMBER(1, 247), DEFAULT("1") },
	{ "modbus-rtu", "baud", AT(rtu.baud), NUMBER(1200, 115200), DEFAULT("9600") },
	{ "modbus-rtu", "parity", AT(rtu.parity), CHOICE(parities), DEFAULT("none") },
	{ "modbus-rtu", "stop_bits", AT(rtu.stop_bits), NUMBER(1, 2), DEFAULT("1") },
	{ "modbus-rtu", "direction", AT(rtu.direction), CHOICE(directions), DEFAULT("kernel") },

	{ "can", "interface", AT(can.interface), TEXT(15), OPTIONAL },
	{ "can", "maker", AT(can.maker), TEXT(8), DEFAULT("PYLON") },

	{ "simulator", "simulated", AT(simulator.simulated), BOOL, DEFAULT("no") },
	{ "simulator", "socket", AT(simulator.socket), PATH, OPTIONAL },
};
/* clang-format on */

const size_t option_count = ARRAY_LEN(option_defs);
_Static_assert(ARRAY_LEN(option_defs) <= CONFIG_OPTIONS_MAX, "raise CONFIG_OPTIONS_MAX");
