/* What contactors and a separate current sensor need, and cannot go with. */
#include "lib/config/options.h"

#define READY_LEAST_PERCENT 90

static void refuse_with(struct checker checker, bool set, const void *field, const void *other)
{
	if (set)
		config_complain(checker.config, field, checker.complaints, "cannot go with %s. Remove it.",
		                config_mention(checker.config, other).text);
}

static void check_contactors(struct checker checker)
{
	const struct config *config = checker.config;
	const struct contactors_config *own = &config->contactors;
	const int32_t *wiring = &config->switches.wiring;
	bool fitted = *wiring == WIRING_CONTACTORS;

	for (unsigned i = 0; i < POLE_COUNT; i++) {
		need_text(checker, fitted, wiring, own->coil_lines[i]);
		refuse_with(checker, !fitted && own->coil_lines[i][0], own->coil_lines[i], wiring);
	}
	for (unsigned i = 0; i < CONTACTOR_COUNT; i++)
		refuse_with(checker, !fitted && own->feedback_lines[i][0], own->feedback_lines[i], wiring);
	refuse_with(checker, !fitted && own->interlock_line[0], own->interlock_line, wiring);
	if (!fitted)
		return;

	need_text(checker, true, wiring, config->precharge.line);
	if (!config_has_terminal(config))
		config_complain(config, wiring, checker.complaints,
		                "needs PACK+. Give [current] terminal_channel, or [terminal] file.");
	refuse_with(checker, config->switches.pump_line[0], config->switches.pump_line, wiring);
	refuse_with(checker, config->core.standby_after_s, &config->core.standby_after_s, wiring);
	if (config->core.precharge.ready_percent < READY_LEAST_PERCENT)
		config_complain(config, &config->core.precharge.ready_percent, checker.complaints,
		                "would weld the positive contactor. Use %d or more.", READY_LEAST_PERCENT);
	if (config->core.precharge.load_ms < 4 * config->core.contactors.operate_ms)
		config_complain(config, &config->core.precharge.load_ms, checker.complaints,
		                "leaves too little time with %s. Use at least four times that.",
		                config_mention(config, &config->core.contactors.operate_ms).text);
}

static void check_current_sensor(struct checker checker)
{
	const struct config *config = checker.config;
	const struct current_config *own = &config->current;
	const int32_t *sensor = &own->sensor;

	if ((*sensor == SENSOR_AFE) == (config->afe.chip == AFE_BQ79606A))
		config_complain(config, sensor, checker.complaints, "does not suit %s, which %s.",
		                config_mention(config, &config->afe.chip).text,
		                *sensor == SENSOR_AFE ? "measures no current. Use ivt-s or file"
		                                      : "has a sensor of its own. Use afe");
	need_text(checker, *sensor == SENSOR_IVT_S, sensor, own->interface);
	need_text(checker, *sensor == SENSOR_FILE, sensor, own->file);
	refuse_with(checker, *sensor != SENSOR_IVT_S && own->interface[0], own->interface, sensor);
	refuse_with(checker, *sensor != SENSOR_IVT_S && own->terminal_channel, &own->terminal_channel,
	            sensor);
	refuse_with(checker, *sensor != SENSOR_FILE && own->file[0], own->file, sensor);
	refuse_with(checker, own->terminal_channel && config->terminal.file[0], &own->terminal_channel,
	            config->terminal.file);
	if (own->scale_permille == 0)
		config_complain(
			config, &own->scale_permille, checker.complaints,
			"would hide every current. Give the milliamperes that one unit of the file stands for.");
	if (*sensor != SENSOR_AFE &&
	    (config->core.stuck_ma <= own->error_ma || config->core.diode_ma <= own->error_ma))
		config_complain(
			config, &own->error_ma, checker.complaints,
			"is not below stuck_current_ma and diode_current_ma under [switches]. Raise those.");
}

void check_high_voltage(struct checker checker)
{
	check_contactors(checker);
	check_current_sensor(checker);
}
