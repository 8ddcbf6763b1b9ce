#include "lib/config/options.h"

#include <stddef.h>

static const char *const board_powers[] = { "outside", "cells", "switched", NULL };
static const char *const afe_chips[] = { "bq76920", "bq76930", "bq76940", "bq79606a", NULL };
static const char *const wirings[] = { "afe-and-gpio", "afe", "gpio", "contactors", NULL };
static const char *const current_sensors[] = { "afe", "ivt-s", "file", NULL };
static const char *const on_exits[] = { "open", "keep-discharge", NULL };
static const char *const gauge_chips[] = { "none", "bq34z100-g1", NULL };
static const char *const temp_roles[] = { "cell", "fet", "ambient", NULL };
static const char *const parities[] = { "none", "even", "odd", NULL };
static const char *const directions[] = { "kernel", "adapter", NULL };
static const char *const dialects[] = { "pylontech", "sol-ark", "sma", "victron", NULL };
static const char *const positives[] = { "charging", "discharging", NULL };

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
#define OHMS NUMBER(1, 100000), .decimals = 3
#define PERCENT(low, high) NUMBER(low, high), .decimals = 1
#define DELAY_MS NUMBER(0, 60000)
#define DEFAULT(text) .fallback = (text)
#define DEFAULTS(text, for_lfp) .fallback = (text), .lfp_fallback = (for_lfp)
#define UNUSED_IN_CHAIN(text) .chain_fallback = (text)
#define OPTIONAL .fallback = ""
#define RACK_TOO .scope = SCOPE_BOTH
#define RACK_ONLY .scope = SCOPE_RACK

/* clang-format off */
#define THERMOMETER(number) \
	{ "temperature-" #number, "file", AT(thermometers[(number) - 1].file), PATH, OPTIONAL }, \
	{ "temperature-" #number, "role", AT(thermometers[(number) - 1].role), CHOICE(temp_roles), DEFAULT("cell") }

#define MEMBER(number) \
	{ "member-" #number, "name", AT(members[(number) - 1].name), TEXT(CONFIG_NAME_MAX), OPTIONAL, RACK_ONLY }, \
	{ "member-" #number, "host", AT(members[(number) - 1].host), TEXT(CONFIG_HOST_MAX), OPTIONAL, RACK_ONLY }, \
	{ "member-" #number, "port", AT(members[(number) - 1].port), NUMBER(1, 65535), DEFAULT("502"), RACK_ONLY }, \
	{ "member-" #number, "address", AT(members[(number) - 1].address), NUMBER(1, 247), DEFAULT("1"), RACK_ONLY }

const struct option_def option_defs[] = {
	{ "pack", "name", AT(pack.name), TEXT(CONFIG_NAME_MAX), DEFAULT("pack"), RACK_TOO },
	{ "pack", "serial", AT(pack.serial), TEXT(32), OPTIONAL, RACK_TOO },
	{ "pack", "chemistry", AT(pack.chemistry), CHOICE(chemistry_names), RACK_TOO },
	{ "pack", "cells", AT(core.cell_count), NUMBER(3, CELLS_MAX), RACK_TOO },
	{ "pack", "capacity_mah", AT(pack.capacity_mah), NUMBER(500, 10000000), RACK_TOO },
	{ "pack", "board_power", AT(pack.board_power), CHOICE(board_powers) },
	{ "pack", "parallel", AT(core.parallel), BOOL, DEFAULT("no") },

	{ "afe", "chip", AT(afe.chip), CHOICE(afe_chips) },
	{ "afe", "device", AT(afe.device), PATH },
	{ "afe", "address", AT(afe.address), .type = OPTION_ADDRESS, .min = 0x08, .max = 0x77, UNUSED_IN_CHAIN("0x08") },
	{ "afe", "crc", AT(afe.crc), BOOL, UNUSED_IN_CHAIN("yes") },
	{ "afe", "shunt_uohm", AT(afe.shunt_uohm), NUMBER(50, 100000), UNUSED_IN_CHAIN("1000") },
	{ "afe", "thermistors", AT(afe.thermistors), NUMBER(1, TEMPS_MAX) },
	{ "afe", "alert_line", AT(afe.alert_line), LINE, OPTIONAL },
	{ "afe", "wake_line", AT(afe.wake_line), LINE, OPTIONAL },
	{ "afe", "backstop_margin_mv", AT(afe.backstop_margin_mv), NUMBER(10, 300), DEFAULT("50"), .chain_fallback = "100" },
	{ "afe", "stale_ms", AT(core.stale_ms), NUMBER(2000, 10000), DEFAULT("2000") },

	{ "chain", "layout", AT(chain.layout), TEXT(CONFIG_TEXT_MAX - 1), OPTIONAL },
	{ "chain", "bridge", AT(chain.bridge), BOOL, DEFAULT("no") },
	{ "chain", "ring", AT(chain.ring), BOOL, DEFAULT("no") },
	{ "chain", "fault_line", AT(chain.fault_line), LINE, OPTIONAL },
	{ "chain", "fault_wire", AT(chain.fault_wire), BOOL, DEFAULT("no") },
	{ "chain", "latency_ms", AT(chain.latency_ms), NUMBER(1, 20), DEFAULT("20") },
	{ "chain", "settle_ms", AT(chain.settle_ms), NUMBER(1, 30), DEFAULT("3") },
	{ "chain", "open_wire_ms", AT(chain.open_wire_ms), NUMBER(0, 30), DEFAULT("5") },
	{ "chain", "open_wire_mv", AT(chain.open_wire_mv), NUMBER(50, 2000), DEFAULT("200") },
	{ "chain", "pull_up_ohm", AT(chain.pull_up_ohm), NUMBER(1000, 200000), DEFAULT("10000") },
	{ "chain", "ntc_ohm", AT(chain.ntc_ohm), NUMBER(1000, 200000), DEFAULT("10000") },
	{ "chain", "ntc_beta", AT(chain.ntc_beta), NUMBER(0, 5000), DEFAULT("0") },

	{ "current", "sensor", AT(current.sensor), CHOICE(current_sensors), DEFAULT("afe") },
	{ "current", "positive", AT(current.positive), CHOICE(positives), DEFAULT("charging") },
	{ "current", "error_ma", AT(current.error_ma), NUMBER(1, 10000), DEFAULT("100") },
	{ "current", "interface", AT(current.interface), TEXT(15), OPTIONAL },
	{ "current", "id", AT(current.id), .type = OPTION_ADDRESS, .min = 0, .max = 0x7FC, DEFAULT("0x521") },
	{ "current", "little_endian", AT(current.little_endian), BOOL, DEFAULT("no") },
	{ "current", "terminal_channel", AT(current.terminal_channel), NUMBER(0, 3), DEFAULT("0") },
	{ "current", "file", AT(current.file), PATH, OPTIONAL },
	{ "current", "scale", AT(current.scale_permille), NUMBER(0, 100000), .decimals = 3, DEFAULT("1") },

	{ "contactors", "negative_line", AT(contactors.coil_lines[CONTACTOR_NEGATIVE]), LINE, OPTIONAL },
	{ "contactors", "positive_line", AT(contactors.coil_lines[CONTACTOR_POSITIVE]), LINE, OPTIONAL },
	{ "contactors", "negative_feedback_line", AT(contactors.feedback_lines[CONTACTOR_NEGATIVE]), LINE, OPTIONAL },
	{ "contactors", "positive_feedback_line", AT(contactors.feedback_lines[CONTACTOR_POSITIVE]), LINE, OPTIONAL },
	{ "contactors", "precharge_feedback_line", AT(contactors.feedback_lines[CONTACTOR_PRECHARGE]), LINE, OPTIONAL },
	{ "contactors", "interlock_line", AT(contactors.interlock_line), LINE, OPTIONAL },
	{ "contactors", "operate_ms", AT(core.contactors.operate_ms), NUMBER(10, 500), DEFAULT("100") },
	{ "contactors", "window_s", AT(core.contactors.window_s), NUMBER(5, 600), DEFAULT("30") },
	{ "contactors", "rest_s", AT(core.contactors.rest_s), NUMBER(5, 3600), DEFAULT("30") },

	{ "switches", "wiring", AT(switches.wiring), CHOICE(wirings) },
	{ "switches", "charge_line", AT(switches.lines[PATH_CHARGE]), LINE, OPTIONAL },
	{ "switches", "discharge_line", AT(switches.lines[PATH_DISCHARGE]), LINE, OPTIONAL },
	{ "switches", "diode_current_ma", AT(core.diode_ma), NUMBER(10, 20000), DEFAULT("500") },
	{ "switches", "stuck_current_ma", AT(core.stuck_ma), NUMBER(10, 20000), DEFAULT("500") },
	{ "switches", "on_exit", AT(switches.on_exit), CHOICE(on_exits), DEFAULT("open") },
	{ "switches", "separate_charge_port", AT(switches.separate_charge_port), BOOL, DEFAULT("no") },
	{ "switches", "diode_rating_ma", AT(switches.diode_rating_ma), NUMBER(0, 3000000), DEFAULT("0") },
	{ "switches", "pump_line", AT(switches.pump_line), LINE, OPTIONAL },
	{ "switches", "pump_ms", AT(switches.pump_ms), NUMBER(0, 2000), DEFAULT("500") },

	{ "terminal", "file", AT(terminal.file), PATH, OPTIONAL },
	{ "terminal", "divider", AT(terminal.divider_permille), NUMBER(1, 1000), .decimals = 3, DEFAULT("1") },
	{ "terminal", "enable_line", AT(terminal.enable_line), LINE, OPTIONAL },
	{ "terminal", "margin_mv", AT(core.terminal_margin_mv), NUMBER(50, 20000), DEFAULT("1000") },
	{ "terminal", "parallel_mv", AT(core.parallel_mv), NUMBER(5, 200), DEFAULT("50") },

	{ "precharge", "line", AT(precharge.line), LINE, OPTIONAL },
	{ "precharge", "resistor_ohm", AT(precharge.resistor_mohm), OHMS, DEFAULT("240") },
	{ "precharge", "ready_percent", AT(core.precharge.ready_percent), NUMBER(50, 99), DEFAULT("95") },
	{ "precharge", "load_ms", AT(core.precharge.load_ms), NUMBER(100, 60000), DEFAULT("3000") },
	{ "precharge", "below_mv", AT(core.precharge.below_mv), NUMBER(0, 4500), DEFAULT("2000") },
	{ "precharge", "cells_min", AT(core.precharge.cells_min), NUMBER(1, 1440), DEFAULT("60") },

	{ "standby", "after_s", AT(core.standby_after_s), NUMBER(0, 86400), DEFAULT("0") },
	{ "standby", "probe_ms", AT(terminal.probe_ms), NUMBER(1, 50), DEFAULT("10") },

	{ "ship", "power_off", AT(ship.power_off), BOOL, DEFAULT("yes") },
	{ "ship", "below_mv", AT(core.ship.below_mv), NUMBER(0, 4500), DEFAULTS("2700", "2400") },
	{ "ship", "delay_s", AT(core.ship.delay_s), NUMBER(10, 86400), DEFAULT("600") },

	{ "store", "directory", AT(store.directory), PATH, DEFAULT(CONFIG_DEFAULT_STORE), RACK_TOO },
	{ "store", "max_mb", AT(store.max_mb), NUMBER(4, 4000), DEFAULT("32"), RACK_TOO },

	{ "board", "present_line", AT(board.present_line), LINE, OPTIONAL },
	{ "board", "comms_line", AT(board.comms_line), LINE, OPTIONAL },
	{ "board", "power_hold_line", AT(board.power_hold_line), LINE, OPTIONAL },
	{ "board", "heartbeat_line", AT(board.heartbeat_line), LINE, OPTIONAL },
	{ "board", "button_line", AT(board.button_line), LINE, OPTIONAL },
	{ "board", "led1_line", AT(board.led_lines[0]), LINE, OPTIONAL },
	{ "board", "led2_line", AT(board.led_lines[1]), LINE, OPTIONAL },
	{ "board", "led3_line", AT(board.led_lines[2]), LINE, OPTIONAL },
	{ "board", "led4_line", AT(board.led_lines[3]), LINE, OPTIONAL },

	THERMOMETER(1), THERMOMETER(2), THERMOMETER(3), THERMOMETER(4),
	THERMOMETER(5), THERMOMETER(6), THERMOMETER(7), THERMOMETER(8),

	{ "gauge", "chip", AT(gauge.chip), CHOICE(gauge_chips), DEFAULT("none") },
	{ "gauge", "device", AT(gauge.device), PATH, OPTIONAL },
	{ "gauge", "current_scale", AT(gauge.current_scale), NUMBER(1, 100), DEFAULT("1") },
	{ "gauge", "divider", AT(gauge.divider_permille), NUMBER(0, 2000), .decimals = 3, DEFAULT("0") },
	{ "gauge", "shunt_uohm", AT(gauge.shunt_uohm), NUMBER(0, 100000), DEFAULT("0") },
	{ "gauge", "model", AT(gauge.model), PATH, OPTIONAL },
	{ "gauge", "weak_percent", AT(gauge.weak_percent), NUMBER(120, 1000), DEFAULT("150") },
	{ "gauge", "leak_percent", AT(gauge.leak_permille), PERCENT(1, 100), DEFAULT("5") },

	{ "charge", "limit_ma", AT(core.ratings[PATH_CHARGE].limit_ma), CURRENT_MA, RACK_TOO },
	{ "charge", "cell_mv", AT(core.ratings[PATH_CHARGE].cell_mv), CELL_MV, RACK_TOO },
	{ "charge", "taper_mv", AT(core.ratings[PATH_CHARGE].taper_mv), NUMBER(30, 1000), DEFAULTS("100", "150") },
	{ "charge", "taper_c", AT(core.ratings[PATH_CHARGE].taper_mdegc), NUMBER(1, 30), .decimals = 3, DEFAULT("10") },
	{ "charge", "rise_ms", AT(core.ratings[PATH_CHARGE].rise_ms), NUMBER(1000, 3600000), DEFAULT("20000"), RACK_TOO },
	{ "charge", "float_mv", AT(core.charging.float_mv), CELL_MV, DEFAULTS("4100", "3375"), RACK_TOO },
	{ "charge", "tolerance_mv", AT(core.charging.tolerance_mv), NUMBER(0, 200), DEFAULT("15") },
	{ "charge", "tail_percent", AT(core.charging.tail_permille), PERCENT(0, 50), DEFAULT("5") },
	{ "charge", "absorption_min", AT(core.charging.absorption_min), NUMBER(5, 1440), DEFAULT("120"), RACK_TOO },
	{ "charge", "levelling_h", AT(core.charging.levelling_h), NUMBER(0, 1000), DEFAULTS("24", "120") },
	{ "charge", "restart_percent", AT(core.charging.restart_permille), PERCENT(1, 90), DEFAULT("10") },

	{ "discharge", "limit_ma", AT(core.ratings[PATH_DISCHARGE].limit_ma), CURRENT_MA, RACK_TOO },
	{ "discharge", "cell_mv", AT(core.ratings[PATH_DISCHARGE].cell_mv), CELL_MV, RACK_TOO },
	{ "discharge", "taper_mv", AT(core.ratings[PATH_DISCHARGE].taper_mv), NUMBER(30, 1000), DEFAULT("250") },
	{ "discharge", "taper_c", AT(core.ratings[PATH_DISCHARGE].taper_mdegc), NUMBER(1, 30), .decimals = 3, DEFAULT("10") },
	{ "discharge", "rise_ms", AT(core.ratings[PATH_DISCHARGE].rise_ms), NUMBER(1000, 3600000), DEFAULT("20000"), RACK_TOO },

	{ "balancing", "enabled", AT(core.balance.enabled), BOOL, DEFAULT("yes") },
	{ "balancing", "resistor_ohm", AT(core.balance.resistor_mohm), OHMS, DEFAULT("42") },
	{ "balancing", "start_mv", AT(core.balance.start_mv), CELL_MV, DEFAULTS("4000", "3400") },
	{ "balancing", "rest_min", AT(core.balance.rest_min), NUMBER(1, 10080), DEFAULT("30") },
	{ "balancing", "floor_mv", AT(core.balance.floor_mv), CELL_MV, DEFAULTS("3300", "3380") },
	{ "balancing", "spread_mv", AT(core.balance.spread_mv), NUMBER(5, 500), DEFAULTS("50", "30") },
	{ "balancing", "level_mv", AT(core.balance.level_mv), NUMBER(2, 500), DEFAULT("15") },
	{ "balancing", "cells_per_group", AT(core.balance.per_group), NUMBER(1, 3), DEFAULT("2") },
	{ "balancing", "max_c", AT(core.balance.max_mdegc), CELSIUS, DEFAULT("50") },

	{ "cell-overvoltage", "warn_mv", LEVEL(CELL_OVERVOLTAGE, warn), CELL_MV },
	{ "cell-overvoltage", "trip_mv", LEVEL(CELL_OVERVOLTAGE, trip), CELL_MV },
	{ "cell-overvoltage", "release_mv", LEVEL(CELL_OVERVOLTAGE, release), CELL_MV },
	{ "cell-overvoltage", "delay_ms", LEVEL(CELL_OVERVOLTAGE, delay_ms), DELAY_MS, DEFAULT("2000") },
	{ "cell-overvoltage", "backstop_delay_ms", AT(afe.overvoltage_delay_ms), DELAY_MS, DEFAULT("4000") },

	{ "cell-undervoltage", "warn_mv", LEVEL(CELL_UNDERVOLTAGE, warn), CELL_MV },
	{ "cell-undervoltage", "trip_mv", LEVEL(CELL_UNDERVOLTAGE, trip), CELL_MV },
	{ "cell-undervoltage", "release_mv", LEVEL(CELL_UNDERVOLTAGE, release), CELL_MV },
	{ "cell-undervoltage", "delay_ms", LEVEL(CELL_UNDERVOLTAGE, delay_ms), DELAY_MS, DEFAULT("2000") },
	{ "cell-undervoltage", "recharge_percent", AT(core.recharge_permille), PERCENT(0, 50), DEFAULT("1") },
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
	{ "short-circuit", "delay_us", AT(afe.short_circuit_delay_us), NUMBER(0, 100000), UNUSED_IN_CHAIN("0") },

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

	{ "fet-overtemperature", "warn_c", LEVEL(FET_OVERTEMPERATURE, warn), NUMBER(0, 150), .decimals = 3, DEFAULT("90") },
	{ "fet-overtemperature", "trip_c", LEVEL(FET_OVERTEMPERATURE, trip), NUMBER(0, 150), .decimals = 3, DEFAULT("100") },
	{ "fet-overtemperature", "release_c", LEVEL(FET_OVERTEMPERATURE, release), NUMBER(0, 150), .decimals = 3, DEFAULT("80") },
	{ "fet-overtemperature", "delay_ms", LEVEL(FET_OVERTEMPERATURE, delay_ms), DELAY_MS, DEFAULT("2000") },

	{ "retry", "wait_ms", AT(core.retry.wait_ms), NUMBER(1000, 3600000), DEFAULT("10000") },
	{ "retry", "tries", AT(core.retry.tries), NUMBER(0, 20), DEFAULT("3") },
	{ "retry", "forget_ms", AT(core.retry.forget_ms), NUMBER(70000, 86400000), DEFAULT("300000") },
	{ "retry", "load_detect", AT(core.retry.load_detect), BOOL, DEFAULT("no") },
	{ "retry", "cool_c", AT(core.retry.cool_mdegc), NUMBER(35, 150), .decimals = 3, DEFAULT("60") },

	{ "modbus-rtu", "device", AT(rtu.device), PATH, OPTIONAL, RACK_TOO },
	{ "modbus-rtu", "address", AT(rtu.address), NUMBER(1, 247), DEFAULT("1"), RACK_TOO },
	{ "modbus-rtu", "baud", AT(rtu.baud), NUMBER(1200, 115200), DEFAULT("9600"), RACK_TOO },
	{ "modbus-rtu", "parity", AT(rtu.parity), CHOICE(parities), DEFAULT("none"), RACK_TOO },
	{ "modbus-rtu", "stop_bits", AT(rtu.stop_bits), NUMBER(1, 2), DEFAULT("1"), RACK_TOO },
	{ "modbus-rtu", "direction", AT(rtu.direction), CHOICE(directions), DEFAULT("kernel"), RACK_TOO },
	{ "modbus-rtu", "writes", AT(rtu.writes), BOOL, DEFAULT("no") },

	{ "modbus-tcp", "port", AT(tcp.port), NUMBER(0, 65535), DEFAULT("0"), RACK_TOO },
	{ "modbus-tcp", "listen", AT(tcp.listen), TEXT(45), DEFAULT("127.0.0.1"), RACK_TOO },
	{ "modbus-tcp", "idle_s", AT(tcp.idle_s), NUMBER(1, 86400), DEFAULT("600"), RACK_TOO },
	{ "modbus-tcp", "writes", AT(tcp.writes), BOOL, DEFAULT("no") },

	{ "sunspec", "positive", AT(sunspec.positive), CHOICE(positives), DEFAULT("discharging"), RACK_TOO },

	{ "can", "interface", AT(can.interface), TEXT(15), OPTIONAL, RACK_TOO },
	{ "can", "dialect", AT(can.dialect), CHOICE(dialects), DEFAULT("pylontech"), RACK_TOO },
	{ "can", "maker", AT(can.maker), TEXT(8), OPTIONAL, RACK_TOO },
	{ "can", "positive", AT(can.positive), CHOICE(positives), DEFAULT("charging"), RACK_TOO },

	{ "can-native", "interface", AT(can_native.interface), TEXT(15), OPTIONAL, RACK_TOO },
	{ "can-native", "node", AT(can_native.node), NUMBER(0, 255), DEFAULT("0"), RACK_TOO },

	{ "ups", "mains_line", AT(ups.mains_line), LINE, OPTIONAL },
	{ "ups", "mains_file", AT(ups.mains_file), PATH, OPTIONAL },
	{ "ups", "discharge_ma", AT(core.ups.discharge_ma), NUMBER(10, 3000000), DEFAULT("200"), RACK_TOO },
	{ "ups", "discharge_s", AT(core.ups.discharge_s), NUMBER(1, 3600), DEFAULT("5"), RACK_TOO },
	{ "ups", "low_percent", AT(core.ups.low_permille), PERCENT(1, 95), DEFAULT("20"), RACK_TOO },
	{ "ups", "low_min", AT(core.ups.low_min), NUMBER(1, 1440), DEFAULT("5"), RACK_TOO },

	{ "nut", "socket", AT(nut.socket), .type = OPTION_PATH, .max = 107, OPTIONAL, RACK_TOO },

	{ "uart", "device", AT(uart.device), PATH, OPTIONAL },
	{ "uart", "manual", AT(uart.manual), BOOL, DEFAULT("no") },
	{ "uart", "cell_offset_mv", AT(uart.cell_offset_mv), NUMBER(0, 4500), DEFAULT("2000") },
	{ "uart", "pack_offset_mv", AT(uart.pack_offset_mv), NUMBER(0, 45000), DEFAULT("20000") },

	{ "rack", "sharing_percent", AT(rack.sharing_percent), NUMBER(30, 100), DEFAULT("85"), RACK_ONLY },
	{ "rack", "silent_ms", AT(rack.silent_ms), NUMBER(3000, 60000), DEFAULT("4000"), RACK_ONLY },
	{ "rack", "device", AT(rack.line.device), PATH, OPTIONAL, RACK_ONLY },
	{ "rack", "baud", AT(rack.line.baud), NUMBER(1200, 115200), DEFAULT("9600"), RACK_ONLY },
	{ "rack", "parity", AT(rack.line.parity), CHOICE(parities), DEFAULT("none"), RACK_ONLY },
	{ "rack", "stop_bits", AT(rack.line.stop_bits), NUMBER(1, 2), DEFAULT("1"), RACK_ONLY },
	{ "rack", "direction", AT(rack.line.direction), CHOICE(directions), DEFAULT("kernel"), RACK_ONLY },

	MEMBER(1), MEMBER(2), MEMBER(3), MEMBER(4), MEMBER(5), MEMBER(6), MEMBER(7), MEMBER(8),
	MEMBER(9), MEMBER(10), MEMBER(11), MEMBER(12), MEMBER(13), MEMBER(14), MEMBER(15), MEMBER(16),
	MEMBER(17), MEMBER(18), MEMBER(19), MEMBER(20), MEMBER(21), MEMBER(22), MEMBER(23), MEMBER(24),
	MEMBER(25), MEMBER(26), MEMBER(27), MEMBER(28), MEMBER(29), MEMBER(30), MEMBER(31), MEMBER(32),

	{ "simulator", "simulated", AT(simulator.simulated), BOOL, DEFAULT("no"), RACK_TOO },
	{ "simulator", "socket", AT(simulator.socket), PATH, OPTIONAL, RACK_TOO },
};
/* clang-format on */

const size_t option_count = ARRAY_LEN(option_defs);
_Static_assert(ARRAY_LEN(option_defs) <= CONFIG_OPTIONS_MAX, "raise CONFIG_OPTIONS_MAX");
