/* Options that are each in range, and yet cannot be right together. */
#include <string.h>

#include "lib/config/options.h"
#include "lib/hal/can.h"
#include "lib/hal/line-name.h"

struct checker {
	const struct config *config;
	struct complaints *complaints;
};

static void need_below(struct checker checker, const int32_t *low, const int32_t *high)
{
	if (*low >= *high)
		config_complain(checker.config, low, checker.complaints,
		                "is not below %s. Lower this, or raise that.",
		                config_mention(checker.config, high).text);
}

static void need_above(struct checker checker, const int32_t *high, const int32_t *low)
{
	if (*high <= *low)
		config_complain(checker.config, high, checker.complaints,
		                "is not above %s. Raise this, or lower that.",
		                config_mention(checker.config, low).text);
}

static void check_each_level(struct checker checker)
{
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		const struct level *level = &checker.config->core.levels[fault];
		void (*need_inside)(struct checker, const int32_t *, const int32_t *) =
			fault_defs[fault].trigger == TRIGGER_ABOVE ? need_below : need_above;

		if (!fault_has_level(fault))
			continue;
		need_inside(checker, &level->warn, &level->trip);
		if (fault_defs[fault].release == RELEASE_BY_ITSELF)
			need_inside(checker, &level->release, &level->trip);
	}
}

/* Between a lower and an upper limit there must be room to be rid of both, and of their warnings. */
static void check_window(struct checker checker, enum fault lower, enum fault upper)
{
	const struct level *levels = checker.config->core.levels;

	need_below(checker, &levels[lower].release, &levels[upper].release);
	need_below(checker, &levels[lower].warn, &levels[upper].warn);
}

static void check_voltages(struct checker checker)
{
	const struct config *config = checker.config;
	const struct level *levels = config->core.levels;
	const struct path_rating *ratings = config->core.ratings;
	int32_t ceiling_mv = chemistry_ceiling_mv((enum chemistry)config->pack.chemistry);

	if (levels[FAULT_CELL_OVERVOLTAGE].trip > ceiling_mv)
		config_complain(config, &levels[FAULT_CELL_OVERVOLTAGE].trip, checker.complaints,
		                "is unsafe with %s. Use %d or less.",
		                config_mention(config, &config->pack.chemistry).text, ceiling_mv);
	check_window(checker, FAULT_CELL_UNDERVOLTAGE, FAULT_CELL_OVERVOLTAGE);
	need_below(checker, &levels[FAULT_CELL_DEAD].trip, &levels[FAULT_CELL_UNDERVOLTAGE].trip);
	need_below(checker, &ratings[PATH_CHARGE].cell_mv, &levels[FAULT_CELL_OVERVOLTAGE].trip);
	need_above(checker, &ratings[PATH_CHARGE].cell_mv, &levels[FAULT_CELL_UNDERVOLTAGE].release);
	need_above(checker, &ratings[PATH_DISCHARGE].cell_mv, &levels[FAULT_CELL_UNDERVOLTAGE].trip);
	need_below(checker, &ratings[PATH_DISCHARGE].cell_mv, &ratings[PATH_CHARGE].cell_mv);
}

static void check_currents(struct checker checker)
{
	const struct config *config = checker.config;
	const struct level *levels = config->core.levels;
	const struct path_rating *ratings = config->core.ratings;

	need_below(checker, &ratings[PATH_CHARGE].limit_ma, &levels[FAULT_CHARGE_OVERCURRENT].trip);
	need_below(checker, &ratings[PATH_DISCHARGE].limit_ma, &levels[FAULT_DISCHARGE_OVERCURRENT].trip);
	for (enum path path = 0; path < PATH_COUNT; path++)
		need_below(checker, &config->core.diode_ma, &ratings[path].limit_ma);
	need_below(checker, &config->afe.overcurrent_ma, &config->afe.short_circuit_ma);
	if (levels[FAULT_DISCHARGE_OVERCURRENT].trip > config->afe.overcurrent_ma)
		config_complain(config, &levels[FAULT_DISCHARGE_OVERCURRENT].trip, checker.complaints,
		                "is above %s, so it could never act. Lower this, or raise that.",
		                config_mention(config, &config->afe.overcurrent_ma).text);
}

static void check_lines(struct checker checker)
{
	const struct config *config = checker.config;
	const char *lines[] = { config->switches.lines[PATH_CHARGE], config->switches.lines[PATH_DISCHARGE],
		                config->afe.alert_line, config->afe.wake_line };
	struct config_mention wiring = config_mention(config, &config->switches.wiring);

	for (enum path path = 0; path < PATH_COUNT; path++) {
		if (config->switches.wiring != WIRING_AFE && !lines[path][0])
			config_complain(config, &config->switches.wiring, checker.complaints,
			                "needs %s_line. Name that GPIO line, or use wiring = afe.",
			                path_names[path]);
		if (config->switches.wiring == WIRING_AFE && lines[path][0])
			config_complain(config, lines[path], checker.complaints,
			                "would not be driven with %s. Remove it, or change the wiring.",
			                wiring.text);
	}
	for (size_t i = 0; i < ARRAY_LEN(lines); i++)
		for (size_t j = 0; j < i; j++)
			if (lines[i][0] && line_name_same(lines[i], lines[j]))
				config_complain(config, lines[i], checker.complaints,
				                "is the same line as %s. Give each its own.",
				                config_mention(config, lines[j]).text);
}

static void check_board(struct checker checker)
{
	const struct config *config = checker.config;

	if (config->pack.board_power == POWER_SWITCHED)
		config_complain(config, &config->pack.board_power, checker.complaints,
		                "would let a trip cut off the board that must undo it. "
		                "Power the board from outside, or from the cells.");
	if (config->gauge.chip != GAUGE_NONE && !config->gauge.device[0])
		config_complain(config, &config->gauge.chip, checker.complaints,
		                "needs a device. Add its I2C bus, as in device = /dev/i2c-1.");
	if (config->gauge.device[0] && !config->origins[option_at(config, &config->gauge.chip)].line)
		config_complain(config, config->gauge.device, checker.complaints,
		                "would not be used. Add chip = bq34z100-g1, or chip = none.");
}

static void check_field_buses(struct checker checker)
{
	/* libmodbus would take any other rate for 9600, and not say so. */
	static const int32_t bauds[] = { 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200 };
	const struct config *config = checker.config;
	bool known = false;

	for (size_t i = 0; i < ARRAY_LEN(bauds); i++)
		known |= config->rtu.baud == bauds[i];
	if (!known)
		config_complain(
			config, &config->rtu.baud, checker.complaints,
			"is not a standard rate. Use 1200, 2400, 4800, 9600, 19200, 38400, 57600 or 115200.");
	if (strpbrk(config->can.interface, " /:"))
		config_complain(config, config->can.interface, checker.complaints,
		                "is not the name of a network interface. Write it as in can0.");
	if (strcmp(config->can.interface, CAN_INTERFACE_SIMULATOR) == 0 && !config->simulator.socket[0])
		config_complain(config, config->can.interface, checker.complaints,
		                "needs [simulator] socket. For a real bus, name its interface, as in can0.");
}

void config_check(const struct config *config, struct complaints *complaints)
{
	struct checker checker = { config, complaints };

	check_each_level(checker);
	check_voltages(checker);
	check_currents(checker);
	check_window(checker, FAULT_CHARGE_UNDERTEMPERATURE, FAULT_CHARGE_OVERTEMPERATURE);
	check_window(checker, FAULT_DISCHARGE_UNDERTEMPERATURE, FAULT_DISCHARGE_OVERTEMPERATURE);
	check_lines(checker);
	check_board(checker);
	check_field_buses(checker);
}

bool config_reaches_switches(const struct config *config)
{
	const struct afe_config *afe = &config->afe;
	const void *needed[] = { &afe->chip, afe->device, &afe->address, &afe->crc,
		                 &config->switches.wiring };

	for (size_t i = 0; i < ARRAY_LEN(needed); i++)
		if (!config->parsed[option_at(config, needed[i])])
			return false;
	return true;
}
