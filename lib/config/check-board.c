/* Lines and devices that are each well named, and yet cannot be right together. */
#include <string.h>

#include "lib/config/options.h"
#include "lib/hal/line-name.h"

#define UART_CELLS_MAX 10

void need_text(struct checker checker, bool wanted, const void *field, const char *text)
{
	if (wanted && !text[0])
		config_complain(checker.config, field, checker.complaints,
		                "needs %s. Add that, or remove this.",
		                config_mention(checker.config, text).text);
}

static void check_enable_lines(struct checker checker)
{
	const struct config *config = checker.config;
	bool has_lines =
		config->switches.wiring == WIRING_AFE_AND_GPIO || config->switches.wiring == WIRING_GPIO;

	for (enum path path = 0; path < PATH_COUNT; path++) {
		const char *line = config->switches.lines[path];

		if (has_lines && !line[0])
			config_complain(config, &config->switches.wiring, checker.complaints,
			                "needs %s_line. Name that GPIO line, or use wiring = afe.",
			                path_names[path]);
		if (!has_lines && line[0])
			config_complain(config, line, checker.complaints,
			                "would not be driven with %s. Remove it, or change the wiring.",
			                config_mention(config, &config->switches.wiring).text);
	}
	if (line_name_is_inverted(config->afe.alert_line))
		config_complain(config, config->afe.alert_line, checker.complaints,
		                "cannot be active low. Wire it straight to ALERT, and remove the '!'.");
}

static void check_lines_differ(struct checker checker)
{
	const char *config = (const char *)checker.config;

	for (const struct option_def *def = option_defs; def < option_defs + option_count; def++)
		for (const struct option_def *other = option_defs; other < def; other++)
			if (def->type == OPTION_LINE && other->type == OPTION_LINE && config[def->offset] &&
			    line_name_same(config + def->offset, config + other->offset))
				config_complain(checker.config, config + def->offset, checker.complaints,
				                "is the same line as %s. Give each its own.",
				                config_mention(checker.config, config + other->offset).text);
}

static void check_precharge(struct checker checker)
{
	const struct config *config = checker.config;
	const struct core_settings *core = &config->core;
	int64_t most_ma = (int64_t)core->cell_count * core->levels[FAULT_CELL_OVERVOLTAGE].trip * 1000 /
	                  config->precharge.resistor_mohm;

	need_text(checker,
	          config->precharge.line[0] && !config_has_terminal(config) && !config_has_contactors(config),
	          config->precharge.line, config->terminal.file);
	need_text(checker, config->terminal.enable_line[0], config->terminal.enable_line,
	          config->terminal.file);
	need_text(checker, core->standby_after_s, &core->standby_after_s, config->precharge.line);
	if (config->precharge.line[0] && !config_has_contactors(config) && core->stuck_ma <= most_ma * 5 / 4)
		config_complain(config, &core->stuck_ma, checker.complaints,
		                "is not clear of the pre-charge current with %s. Use more than %d.",
		                config_mention(config, &config->precharge.resistor_mohm).text,
		                (int)(most_ma * 5 / 4));
	if (core->retry.load_detect &&
	    (config->switches.wiring != WIRING_AFE || config->switches.pump_line[0]))
		config_complain(config, &core->retry.load_detect, checker.complaints,
		                "works only where the chip drives low-side FETs itself. Set it to no.");
}

static void check_ending(struct checker checker)
{
	const struct config *config = checker.config;
	const struct switches_config *switches = &config->switches;
	const int32_t *limit_ma = &config->core.ratings[PATH_DISCHARGE].limit_ma;

	if (switches->on_exit != EXIT_KEEP_DISCHARGE)
		return;
	if (switches->wiring != WIRING_AFE || switches->pump_line[0])
		config_complain(
			config, &switches->on_exit, checker.complaints,
			"cannot be kept to with %s, since bmsd's lines fall when it ends. Use on_exit = open.",
			config_mention(config, switches->wiring != WIRING_AFE
		                                       ? (const void *)&switches->wiring
		                                       : switches->pump_line)
				.text);
	else if (!switches->separate_charge_port && switches->diode_rating_ma <= *limit_ma)
		config_complain(
			config, &switches->on_exit, checker.complaints,
			"sends the load through the charge FET's body diode. Set diode_rating_ma above %s if "
			"the diode stands that, or separate_charge_port = yes.",
			config_mention(config, limit_ma).text);
}

static void check_devices(struct checker checker)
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
	if (config->ups.mains_line[0] && config->ups.mains_file[0])
		config_complain(config, config->ups.mains_file, checker.complaints,
		                "says the same as %s, and they may disagree. Keep one.",
		                config_mention(config, config->ups.mains_line).text);
	if ((unsigned)config->afe.thermistors + config_thermometer_count(config) > TEMPS_MAX)
		config_complain(config, &config->afe.thermistors, checker.complaints,
		                "leaves no room for each [temperature-N]. Use at most %d sensors in all.",
		                TEMPS_MAX);
	for (unsigned i = 0; i < CONFIG_THERMOMETERS_MAX; i++)
		need_text(checker, config->thermometers[i].role != ROLE_CELL, &config->thermometers[i].role,
		          config->thermometers[i].file);
	for (unsigned i = 1; i < CONFIG_THERMOMETERS_MAX; i++)
		if (config->thermometers[i].file[0] && !config->thermometers[i - 1].file[0])
			config_complain(
				config, config->thermometers[i].file, checker.complaints,
				"leaves [temperature-%u] without a file. Number them from 1, with no gap.",
				i);
}

static void check_neighbours(struct checker checker)
{
	const struct config *config = checker.config;

	if (config->core.parallel && !config_has_terminal(config))
		config_complain(
			config, &config->core.parallel, checker.complaints,
			"needs PACK+, to compare it with the cells. Give [terminal] file, or [current] terminal_channel.");
	if (config->core.parallel && config->core.standby_after_s)
		config_complain(config, &config->core.standby_after_s, checker.complaints,
		                "could not tell a load or a charger from another pack, with %s. Remove it.",
		                config_mention(config, &config->core.parallel).text);
	if (!pack_is_default(config->id.text) && config->ship.power_off)
		config_complain(
			config, &config->ship.power_off, checker.complaints,
			"would power off the board under its other packs. Set it to no, or run this pack as bmsd.service.");
}

static void check_uart(struct checker checker)
{
	const struct config *config = checker.config;

	need_text(checker, config->uart.manual, &config->uart.manual, config->uart.device);
	if (!config->uart.device[0])
		return;
	if (config->core.cell_count > UART_CELLS_MAX || config->afe.chip > AFE_BQ76930)
		config_complain(config, config->uart.device, checker.complaints,
		                "carries frames for a bq76920 or bq76930, of at most %d cells. Remove it.",
		                UART_CELLS_MAX);
	config_need_own_port(config, config->uart.device, config->rtu.device, checker.complaints);
}

void check_board(struct checker checker)
{
	check_enable_lines(checker);
	check_lines_differ(checker);
	check_precharge(checker);
	check_ending(checker);
	check_devices(checker);
	check_neighbours(checker);
	check_uart(checker);
}
