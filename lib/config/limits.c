/* The options that a running bmsd can take anew, and the core's view of a configuration. */
#include <stddef.h>
#include <string.h>

#include "lib/config/options.h"

#define WITHIN(offset, first, last)                                                                          \
	((offset) >= offsetof(struct config, first) && (offset) <= offsetof(struct config, last))

bool option_is_limit(const struct option_def *def)
{
	return WITHIN(def->offset, core.diode_ma, core.ship.delay_s) ||
	       WITHIN(def->offset, afe.backstop_margin_mv, afe.short_circuit_delay_us);
}

void config_check_reload(const struct config *running, const struct config *fresh,
                         struct complaints *complaints)
{
	for (const struct option_def *def = option_defs; def < option_defs + option_count; def++) {
		struct option_text now = option_format(def, running);

		if (!option_is_limit(def) && strcmp(now.text, option_format(def, fresh).text) != 0)
			config_complain(
				fresh, (const char *)fresh + def->offset, complaints,
				"is no limit, and changes only with a restart. Until then, set it back to '%s'.",
				now.text);
	}
}

void config_take_limits(struct config *config, const struct config *from)
{
	for (const struct option_def *def = option_defs; def < option_defs + option_count; def++)
		if (option_is_limit(def))
			memcpy((char *)config + def->offset, (const char *)from + def->offset,
			       sizeof(int32_t));
}

unsigned config_thermometer_count(const struct config *config)
{
	unsigned count = 0;

	while (count < CONFIG_THERMOMETERS_MAX && config->thermometers[count].file[0])
		count++;
	return count;
}

unsigned config_member_count(const struct config *config)
{
	unsigned count = 0;

	while (count < MEMBERS_MAX && config->members[count].name[0])
		count++;
	return count;
}

struct core_settings config_core_settings(const struct config *config)
{
	struct core_settings settings = config->core;

	settings.chemistry = (enum chemistry)config->pack.chemistry;
	settings.capacity_mah = config->pack.capacity_mah;
	settings.precharge.fitted = config->precharge.line[0];
	settings.contactors.fitted = config_has_contactors(config);
	if (settings.contactors.fitted)
		settings.precharge.below_mv = 0; /* its resistor is not made to carry a charge */
	settings.ship.drains_cells = config->pack.board_power == POWER_CELLS && config->ship.power_off;
	settings.keeps_discharge = config->switches.on_exit == EXIT_KEEP_DISCHARGE;
	settings.temp_count = config->afe.thermistors;
	for (unsigned i = 0; i < config_thermometer_count(config) && settings.temp_count < TEMPS_MAX; i++)
		settings.temp_roles[settings.temp_count++] = (uint8_t)config->thermometers[i].role;
	return settings;
}
