#include "daemon/nut/variables.h"

#include <assert.h>
#include <string.h>

#include "lib/base/text.h"
#include "lib/core/ups.h"

#define NEEDS_REPLACING                                                                                      \
	(FAULT_BIT(FAULT_CELL_DEAD) | FAULT_BIT(FAULT_CELL_WEAK) | FAULT_BIT(FAULT_CELL_LEAKING))
#define OVERLOADED (FAULT_BIT(FAULT_DISCHARGE_OVERCURRENT) | FAULT_BIT(FAULT_SHORT_CIRCUIT))

static char *add(struct nut_variables *variables, const char *name, const char *value)
{
	assert(variables->count < NUT_VARIABLES_MAX);
	struct nut_variable *variable = &variables->each[variables->count++];

	*variable = (struct nut_variable){ .name = name };
	text_append(variable->value, sizeof(variable->value), "%s", value);
	return variable->value;
}

static void add_number(struct nut_variables *variables, const char *name, int32_t value, unsigned decimals,
                       unsigned shown)
{
	add(variables, name, value == STATUS_UNKNOWN ? "" : fixed_rounded(value, decimals, shown).text);
}

static void add_identity(struct nut_variables *variables, const struct nameplate *plate,
                         const struct status *status)
{
	char model[NUT_VALUE_MAX] = "";

	text_append(model, sizeof(model), "%s%s", plate->name, status->simulated ? " (simulated)" : "");
	add(variables, "device.type", "ups");
	add(variables, "device.mfr", NAMEPLATE_MAKER);
	add(variables, "device.model", model);
	add(variables, "device.serial", plate->serial);
	add(variables, "ups.mfr", NAMEPLATE_MAKER);
	add(variables, "ups.model", model);
	add(variables, "ups.serial", plate->serial);
	add(variables, "ups.firmware", status->version);
	add(variables, "driver.name", NAMEPLATE_MAKER);
	add(variables, "driver.version", status->version);
	text_append(add(variables, "battery.type", "Li-ion "), NUT_VALUE_MAX, "%s", plate->chemistry);
	add_number(variables, "battery.capacity", plate->capacity_mah, 3, 2);
	add_number(variables, "battery.voltage.nominal", plate->nominal_mv, 3, 1);
}

static void add_readings(struct nut_variables *variables, const struct ups_rule *rule,
                         const struct status *status)
{
	bool floating = status->charge_phase == PHASE_FLOAT && !status->on_battery;

	add_number(variables, "battery.charge", status->soc_permille, 1, 0);
	add_number(variables, "battery.charge.low", rule->low_permille, 1, 0);
	add_number(variables, "battery.runtime",
	           known_if(status->to_empty_min != STATUS_UNKNOWN, status->to_empty_min * INT64_C(60)), 0,
	           0);
	add_number(variables, "battery.runtime.low", rule->low_min * 60, 0, 0);
	add_number(variables, "battery.voltage", status->pack_mv, 3, 2);
	add_number(variables, "battery.voltage.cell.min", status->cell_min_mv, 3, 3);
	add_number(variables, "battery.voltage.cell.max", status->cell_max_mv, 3, 3);
	add_number(variables, "battery.current", status->current_ma, 3, 2);
	add_number(variables, "battery.temperature", status->temp_mean_mdegc, 3, 1);
	add_number(variables, "battery.temperature.cell.min", status->temp_min_mdegc, 3, 1);
	add_number(variables, "battery.temperature.cell.max", status->temp_max_mdegc, 3, 1);
	add(variables, "battery.charger.status",
	    status->flow == FLOW_DISCHARGING ? "discharging"
	    : floating                       ? "floating"
	    : status->flow == FLOW_CHARGING  ? "charging"
	                                     : "resting");
}

/* Never OFF: a later upsmon shuts the hosts down for that, though the mains is there. */
static void add_condition(struct nut_variables *variables, const struct status *status)
{
	uint64_t troubles = status_fault_bits(&status->faults) | status_fault_bits(&status->warnings);
	char *alarm = add(variables, "ups.alarm", "");

	for (unsigned i = 0; i < status->faults.count; i++)
		text_append(alarm, NUT_VALUE_MAX, "%s%s", i ? " " : "", status->faults.items[i].name);
	text_append(add(variables, "ups.status", ""), NUT_VALUE_MAX, "%s%s%s%s%s%s", alarm[0] ? "ALARM " : "",
	            status->on_battery ? "OB" : "OL", status->battery_low ? " LB" : "",
	            status->flow == FLOW_CHARGING      ? " CHRG"
	            : status->flow == FLOW_DISCHARGING ? " DISCHRG"
	                                               : "",
	            troubles & NEEDS_REPLACING ? " RB" : "", troubles & OVERLOADED ? " OVER" : "");
}

void nut_variables_of(const struct config *config, const struct status *status, struct nut_variables *ret)
{
	struct nameplate nameplate = nameplate_of(config);

	/* A host that last saw OL never shuts down on stale data, so they stay fresh while an outage can be
	 * seen. */
	ret->stale = status->state == STATE_STALLED || status->mains_source == MAINS_UNKNOWN ||
	             (status->mains_source == MAINS_BY_CURRENT && status->current_ma == STATUS_UNKNOWN);
	ret->count = 0;
	add_identity(ret, &nameplate, status);
	add_readings(ret, &config->core.ups, status);
	add_condition(ret, status);
}

static void write_variable(const struct nut_variable *variable, char *lines)
{
	char escaped[2 * NUT_VALUE_MAX], *end = escaped;

	for (const char *at = variable->value; *at; *end++ = *at++)
		if (strchr("\"\\#", *at))
			*end++ = '\\';
	*end = '\0';
	if (escaped[0])
		text_append(lines, NUT_LINES_MAX, "SETINFO %s \"%s\"\n", variable->name, escaped);
	else
		text_append(lines, NUT_LINES_MAX, "DELINFO %s\n", variable->name);
}

void nut_write_changes(const struct nut_variables *before, const struct nut_variables *now,
                       char ret[NUT_LINES_MAX])
{
	bool turned = !before || before->stale != now->stale;

	/* No client may see values that are on their way out, or old ones called fresh. */
	snprintf(ret, NUT_LINES_MAX, "%s", turned && now->stale ? "DATASTALE\n" : "");
	for (size_t i = 0; i < now->count; i++)
		if (strcmp(before ? before->each[i].value : "", now->each[i].value) != 0)
			write_variable(&now->each[i], ret);
	if (turned && !now->stale)
		text_append(ret, NUT_LINES_MAX, "DATAOK\n");
}
