/* What follows from a configuration. */
#include "lib/config/options.h"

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

bool config_reaches_switches(const struct config *config)
{
	const struct afe_config *afe = &config->afe;
	const void *needed[] = { &afe->chip, afe->device, &afe->address, &afe->crc,
		                 &config->switches.wiring };

	for (size_t i = 0; i < ARRAY_LEN(needed); i++)
		if (!config->parsed[option_at(config, needed[i])] &&
		    !(afe->chip == AFE_BQ79606A && option_defs[option_at(config, needed[i])].chain_fallback))
			return false;
	return true;
}
