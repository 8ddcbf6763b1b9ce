#include "lib/status/values.h"

#include <stdio.h>
#include <string.h>

#include "lib/core/faults.h"

const char *const state_names[] = {
	[STATE_STARTING] = "starting",       [STATE_IDLE] = "idle",       [STATE_CHARGING] = "charging",
	[STATE_DISCHARGING] = "discharging", [STATE_FAULT] = "fault",     [STATE_HELD] = "held",
	[STATE_STALLED] = "stalled",         [STATE_STANDBY] = "standby", [STATE_SHIPPED] = "shipped",
	[STATE_WAITING] = "waiting",         [STATE_SILENT] = "silent",   NULL,
};

const char *const soc_source_names[] = { "none", "estimator", "gauge", "members", NULL };
const char *const charge_phase_names[] = { "bulk", "absorption", "float", NULL };
const char *const precharge_names[] = { "off", "load", "cells", "standby", NULL };
const char *const balancing_state_names[] = { "idle", "bleeding", "hot", "barred", NULL };
const char *const contactors_names[] = { "none", "open", "closing", "closed", "window", NULL };
const char *const flow_names[] = { "none", "charging", "discharging", NULL };
const char *const mains_source_names[] = { "none", "current", "input", NULL };

#define AT(field, kind) .offset = offsetof(struct status, field), .type = VALUE_##kind
#define REGISTER(address, form) .modbus = { REGISTER_##form, (address), 0 }
#define CELSIUS(address) .json_decimals = 3, .modbus = { REGISTER_S16, (address), 2 }

/* Users' programs rely on every name and address here. Register 0 is the map's version. */
/* clang-format off */
const struct value_def value_defs[] = {
	{ "name", "Name", AT(name, TEXT) },
	{ "version", "Version", AT(version, TEXT) },
	{ "simulated", "Simulated", AT(simulated, BOOL), REGISTER(1, U16) },
	{ "state", "State", AT(state, WORD), .words = state_names, REGISTER(2, U16) },
	{ "needs_clear", "NeedsClear", AT(needs_clear, BOOL), REGISTER(3, U16) },
	{ "saved", "Saved", AT(saved, BOOL), REGISTER(87, U16) },
	{ "restart_pending", "RestartPending", AT(restart_pending, BOOL), REGISTER(118, U16) },
	{ "charge_on", "ChargeOn", AT(paths[PATH_CHARGE].on, BOOL), REGISTER(4, U16) },
	{ "discharge_on", "DischargeOn", AT(paths[PATH_DISCHARGE].on, BOOL), REGISTER(5, U16) },
	{ "charge_held", "ChargeHeld", AT(paths[PATH_CHARGE].held, BOOL), REGISTER(6, U16) },
	{ "discharge_held", "DischargeHeld", AT(paths[PATH_DISCHARGE].held, BOOL), REGISTER(7, U16) },
	{ "charge_spared", "ChargeSpared", AT(paths[PATH_CHARGE].spared, BOOL), REGISTER(18, U16) },
	{ "discharge_spared", "DischargeSpared", AT(paths[PATH_DISCHARGE].spared, BOOL), REGISTER(19, U16) },
	{ "switches_confirmed", "SwitchesConfirmed", AT(switches_confirmed, BOOL), REGISTER(28, U16) },
	{ "charge_reason", "ChargeReason", AT(paths[PATH_CHARGE].reason, TEXT) },
	{ "discharge_reason", "DischargeReason", AT(paths[PATH_DISCHARGE].reason, TEXT) },
	{ "precharge", "Precharge", AT(precharge, WORD), .words = precharge_names, REGISTER(29, U16) },
	{ "contactors", "Contactors", AT(contactors, WORD), .words = contactors_names, REGISTER(92, U16) },
	{ "present", "Present", AT(present, BOOL), REGISTER(80, U16) },
	{ "parallel", "Parallel", AT(parallel, BOOL), REGISTER(93, U16) },
	{ "comms_enabled", "CommsEnabled", AT(comms_enabled, BOOL) },
	{ "manual", "Manual", AT(manual, BOOL), REGISTER(81, U16) },
	{ "uptime_s", "UptimeS", AT(uptime_s, NUMBER), REGISTER(8, S32) },
	{ "faults", "Faults", AT(faults, FAULTS), REGISTER(10, BITS) },
	{ "warnings", "Warnings", AT(warnings, FAULTS), REGISTER(14, BITS) },

	{ "on_battery", "OnBattery", AT(on_battery, BOOL), REGISTER(89, U16) },
	{ "mains_source", "MainsSource", AT(mains_source, WORD), .words = mains_source_names, REGISTER(90, U16) },
	{ "battery_low", "BatteryLow", AT(battery_low, BOOL), REGISTER(91, U16) },

	{ "pack_mv", "PackMv", AT(pack_mv, NUMBER), REGISTER(20, S32) },
	{ "terminal_mv", "TerminalMv", AT(terminal_mv, NUMBER), REGISTER(82, S32) },
	{ "current_ma", "CurrentMa", AT(current_ma, NUMBER), REGISTER(22, S32) },
	{ "flow", "Flow", AT(flow, WORD), .words = flow_names, REGISTER(88, U16) },
	{ "cell_min_mv", "CellMinMv", AT(cell_min_mv, NUMBER), REGISTER(24, U16) },
	{ "cell_max_mv", "CellMaxMv", AT(cell_max_mv, NUMBER), REGISTER(25, U16) },
	{ "temp_min_c", "TempMinMdegc", AT(temp_min_mdegc, NUMBER), CELSIUS(26) },
	{ "temp_max_c", "TempMaxMdegc", AT(temp_max_mdegc, NUMBER), CELSIUS(27) },
	{ "temp_mean_c", "TempMeanMdegc", AT(temp_mean_mdegc, NUMBER), CELSIUS(84) },
	{ "fet_c", "FetMdegc", AT(fet_mdegc, NUMBER), CELSIUS(85) },
	{ "ambient_c", "AmbientMdegc", AT(ambient_mdegc, NUMBER), CELSIUS(86) },
	{ "cells_mv", "CellsMv", AT(cells_mv, LIST), REGISTER(1000, U16) },
	{ "temps_c", "TempsMdegc", AT(temps_mdegc, LIST), CELSIUS(2000) },
	{ "fet_sensors", "FetSensors", AT(fet_sensors, LIST) },
	{ "ambient_sensors", "AmbientSensors", AT(ambient_sensors, LIST) },

	{ "balancing_state", "BalancingState", AT(balancing_state, WORD), .words = balancing_state_names, REGISTER(39, U16) },
	{ "balancing", "Balancing", AT(balancing, LIST), REGISTER(3000, U16) },
	{ "bled_mah", "BledMah", AT(bled_mah, LIST), REGISTER(4000, U16) },

	{ "charge_limit_ma", "ChargeLimitMa", AT(paths[PATH_CHARGE].limit_ma, NUMBER), REGISTER(30, S32) },
	{ "discharge_limit_ma", "DischargeLimitMa", AT(paths[PATH_DISCHARGE].limit_ma, NUMBER), REGISTER(32, S32) },
	{ "charge_limit_mv", "ChargeLimitMv", AT(paths[PATH_CHARGE].limit_mv, NUMBER), REGISTER(34, S32) },
	{ "discharge_limit_mv", "DischargeLimitMv", AT(paths[PATH_DISCHARGE].limit_mv, NUMBER), REGISTER(36, S32) },
	{ "charge_limit_ma_reason", "ChargeLimitMaReason", AT(paths[PATH_CHARGE].limit_ma_reason, TEXT) },
	{ "discharge_limit_ma_reason", "DischargeLimitMaReason", AT(paths[PATH_DISCHARGE].limit_ma_reason, TEXT) },
	{ "charge_limit_mv_reason", "ChargeLimitMvReason", AT(paths[PATH_CHARGE].limit_mv_reason, TEXT) },
	{ "discharge_limit_mv_reason", "DischargeLimitMvReason", AT(paths[PATH_DISCHARGE].limit_mv_reason, TEXT) },
	{ "charge_ceiling_ma", "ChargeCeilingMa", AT(paths[PATH_CHARGE].ceiling_ma, NUMBER), REGISTER(96, S32) },
	{ "discharge_ceiling_ma", "DischargeCeilingMa", AT(paths[PATH_DISCHARGE].ceiling_ma, NUMBER), REGISTER(98, S32) },
	{ "charge_ceiling_mv", "ChargeCeilingMv", AT(ceiling_mv, NUMBER), REGISTER(76, S32) },
	{ "charge_phase", "ChargePhase", AT(charge_phase, WORD), .words = charge_phase_names, REGISTER(38, U16) },

	{ "soc_percent", "SocPermille", AT(soc_permille, NUMBER), .json_decimals = 1, REGISTER(40, U16) },
	{ "soc_source", "SocSource", AT(soc_source, WORD), .words = soc_source_names, REGISTER(41, U16) },
	{ "remaining_mah", "RemainingMah", AT(remaining_mah, NUMBER), REGISTER(42, S32) },
	{ "full_mah", "FullMah", AT(full_mah, NUMBER), REGISTER(44, S32) },
	{ "counted_mah", "CountedMah", AT(counted_mah, NUMBER), REGISTER(46, S32) },
	{ "health_percent", "HealthPercent", AT(health_percent, NUMBER), REGISTER(48, U16) },
	{ "cycles", "Cycles", AT(cycles, NUMBER), REGISTER(49, U16) },
	{ "time_to_empty_min", "TimeToEmptyMin", AT(to_empty_min, NUMBER), REGISTER(50, U16) },
	{ "time_to_full_min", "TimeToFullMin", AT(to_full_min, NUMBER), REGISTER(51, U16) },
	{ "gauge_flags", "GaugeFlags", AT(gauge_flags, NUMBER), REGISTER(52, U16) },
	{ "gauge_error_percent", "GaugeErrorPercent", AT(gauge_error_percent, NUMBER), REGISTER(53, U16) },
	{ "soc_bound_percent", "SocBoundPermille", AT(soc_bound_permille, NUMBER), .json_decimals = 1, REGISTER(54, U16) },
	{ "estimate_percent", "EstimatePermille", AT(estimate_permille, NUMBER), .json_decimals = 1, REGISTER(55, U16) },
	{ "remaining_wh", "RemainingMwh", AT(remaining_mwh, NUMBER), .json_decimals = 3, REGISTER(56, S32) },
	{ "cells_soc_percent", "CellsSocPermille", AT(cells_soc_permille, LIST), .json_decimals = 1, REGISTER(5000, U16) },
	{ "resistances_uohm", "ResistancesUohm", AT(resistances_uohm, LIST), .modbus = { REGISTER_U16, 6000, 1 } },
	{ "self_discharge_percent", "SelfDischargePermille", AT(self_discharge_permille, LIST), .json_decimals = 1, REGISTER(7000, S16) },

	{ "chip_overvoltage_mv", "ChipOvervoltageMv", AT(chip_overvoltage_mv, NUMBER), REGISTER(60, U16) },
	{ "chip_overvoltage_delay_ms", "ChipOvervoltageDelayMs", AT(chip_overvoltage_delay_ms, NUMBER), REGISTER(61, U16) },
	{ "chip_undervoltage_mv", "ChipUndervoltageMv", AT(chip_undervoltage_mv, NUMBER), REGISTER(62, U16) },
	{ "chip_undervoltage_delay_ms", "ChipUndervoltageDelayMs", AT(chip_undervoltage_delay_ms, NUMBER), REGISTER(63, U16) },
	{ "chip_overcurrent_ma", "ChipOvercurrentMa", AT(chip_overcurrent_ma, NUMBER), REGISTER(64, S32) },
	{ "chip_short_circuit_ma", "ChipShortCircuitMa", AT(chip_short_circuit_ma, NUMBER), REGISTER(66, S32) },
	{ "chip_overcurrent_delay_ms", "ChipOvercurrentDelayMs", AT(chip_overcurrent_delay_ms, NUMBER), REGISTER(68, U16) },
	{ "chip_short_circuit_delay_us", "ChipShortCircuitDelayUs", AT(chip_short_circuit_delay_us, NUMBER), REGISTER(69, U16) },
	{ "lost_samples", "LostSamples", AT(lost_samples, NUMBER), REGISTER(70, S32) },
	{ "bus_errors", "BusErrors", AT(bus_errors, NUMBER), REGISTER(72, S32) },
	{ "chip_resets", "ChipResets", AT(chip_resets, NUMBER), REGISTER(74, S32) },

	{ "members", "Members", AT(members, MEMBERS) },
	{ "members_total", "MembersTotal", AT(members_total, NUMBER), REGISTER(94, U16) },
	{ "members_out", "MembersOut", AT(members_out, LIST), REGISTER(8000, U16) },

	{ "lifetime_hours", "LifetimeHours", AT(lifetime.hours, NUMBER), REGISTER(100, S32) },
	{ "lifetime_starts", "LifetimeStarts", AT(lifetime.starts, NUMBER), REGISTER(102, S32) },
	{ "lifetime_trips", "LifetimeTrips", AT(lifetime.trips, NUMBER), REGISTER(104, S32) },
	{ "lifetime_charged_ah", "LifetimeChargedAh", AT(lifetime.charged_ah, NUMBER), REGISTER(106, S32) },
	{ "lifetime_discharged_ah", "LifetimeDischargedAh", AT(lifetime.discharged_ah, NUMBER), REGISTER(108, S32) },
	{ "lifetime_current_min_ma", "LifetimeCurrentMinMa", AT(lifetime.current_min_ma, NUMBER), REGISTER(110, S32) },
	{ "lifetime_current_max_ma", "LifetimeCurrentMaxMa", AT(lifetime.current_max_ma, NUMBER), REGISTER(112, S32) },
	{ "lifetime_cell_min_mv", "LifetimeCellMinMv", AT(lifetime.cell_min_mv, NUMBER), REGISTER(114, U16) },
	{ "lifetime_cell_max_mv", "LifetimeCellMaxMv", AT(lifetime.cell_max_mv, NUMBER), REGISTER(115, U16) },
	{ "lifetime_temp_min_c", "LifetimeTempMinMdegc", AT(lifetime.temp_min_mdegc, NUMBER), CELSIUS(116) },
	{ "lifetime_temp_max_c", "LifetimeTempMaxMdegc", AT(lifetime.temp_max_mdegc, NUMBER), CELSIUS(117) },
};

#define OF_MEMBER(field, kind) .offset = offsetof(struct status_member, field), .type = VALUE_##kind

const struct value_def member_defs[] = {
	{ "name", "Name", OF_MEMBER(name, TEXT) },
	{ "state", "State", OF_MEMBER(state, WORD), .words = state_names },
	{ "problem", "Problem", OF_MEMBER(problem, TEXT) },
	{ "charge_in_service", "ChargeInService", OF_MEMBER(in_service[PATH_CHARGE], BOOL) },
	{ "discharge_in_service", "DischargeInService", OF_MEMBER(in_service[PATH_DISCHARGE], BOOL) },
	{ "parallel", "Parallel", OF_MEMBER(parallel, BOOL) },
	{ "uptime_s", "UptimeS", OF_MEMBER(uptime_s, NUMBER) },
	{ "soc_percent", "SocPermille", OF_MEMBER(soc_permille, NUMBER), .json_decimals = 1 },
	{ "full_mah", "FullMah", OF_MEMBER(full_mah, NUMBER) },
	{ "pack_mv", "PackMv", OF_MEMBER(pack_mv, NUMBER) },
	{ "current_ma", "CurrentMa", OF_MEMBER(current_ma, NUMBER) },
	{ "cell_min_mv", "CellMinMv", OF_MEMBER(cell_min_mv, NUMBER) },
	{ "cell_max_mv", "CellMaxMv", OF_MEMBER(cell_max_mv, NUMBER) },
	{ "temp_min_c", "TempMinMdegc", OF_MEMBER(temp_min_mdegc, NUMBER), .json_decimals = 3 },
	{ "temp_max_c", "TempMaxMdegc", OF_MEMBER(temp_max_mdegc, NUMBER), .json_decimals = 3 },
	{ "charge_limit_ma", "ChargeLimitMa", OF_MEMBER(limit_ma[PATH_CHARGE], NUMBER) },
	{ "discharge_limit_ma", "DischargeLimitMa", OF_MEMBER(limit_ma[PATH_DISCHARGE], NUMBER) },
	{ 0 },
};
/* clang-format on */

const size_t value_count = ARRAY_LEN(value_defs);
_Static_assert(ARRAY_LEN(value_defs) <= VALUES_MAX, "raise VALUES_MAX");
_Static_assert(TEMPS_MAX <= CELLS_MAX, "a status_list must hold either");

static bool lists_differ(const struct status_list *a, const struct status_list *b)
{
	return a->count != b->count || memcmp(a->values, b->values, a->count * sizeof(a->values[0])) != 0;
}

static bool faults_differ(const struct status_faults *a, const struct status_faults *b)
{
	/* The message says all that the other fields do. */
	for (unsigned i = 0; i < a->count && a->count == b->count; i++)
		if (strcmp(a->items[i].name, b->items[i].name) != 0 ||
		    strcmp(a->items[i].message, b->items[i].message) != 0)
			return true;
	return a->count != b->count;
}

/* Each member is cleared before it is filled in, so its bytes can be compared. */
static bool members_differ(const struct status_members *a, const struct status_members *b)
{
	return a->count != b->count || memcmp(a->items, b->items, a->count * sizeof(a->items[0])) != 0;
}

void status_clear(struct status *status)
{
	memset(status, 0, sizeof(*status));
	for (const struct value_def *def = value_defs; def < value_defs + value_count; def++)
		if (def->type == VALUE_NUMBER || def->type == VALUE_WORD)
			*(int32_t *)((char *)status + def->offset) = STATUS_UNKNOWN;
}

bool value_differs(const struct value_def *def, const void *a, const void *b)
{
	const void *first = value_in(a, def), *second = value_in(b, def);

	switch (def->type) {
	case VALUE_TEXT:
		return strcmp(first, second) != 0;
	case VALUE_LIST:
		return lists_differ(first, second);
	case VALUE_FAULTS:
		return faults_differ(first, second);
	case VALUE_MEMBERS:
		return members_differ(first, second);
	default:
		return *(const int32_t *)first != *(const int32_t *)second;
	}
}

struct status_fault *status_add_fault(struct status_faults *faults, enum fault fault)
{
	struct status_fault *item = &faults->items[faults->count++];

	*item = (struct status_fault){ 0 };
	snprintf(item->name, sizeof(item->name), "%s", fault_defs[fault].name);
	return item;
}

const struct status_fault *status_find_fault(const struct status_faults *faults, const char *name)
{
	for (unsigned i = 0; i < faults->count; i++)
		if (strcmp(faults->items[i].name, name) == 0)
			return &faults->items[i];
	return NULL;
}

uint64_t status_fault_bits(const struct status_faults *faults)
{
	uint64_t bits = 0;

	for (unsigned i = 0; i < faults->count; i++) {
		int fault = fault_from_name(faults->items[i].name);

		bits |= fault < 0 ? 0 : FAULT_BIT(fault);
	}
	return bits;
}

unsigned status_list_find(const struct status_list *list, int32_t value)
{
	for (unsigned i = 0; i < list->count; i++)
		if (list->values[i] == value)
			return i + 1;
	return 0;
}

const struct value_def *value_find(const char *json_name)
{
	for (const struct value_def *def = value_defs; def < value_defs + value_count; def++)
		if (strcmp(def->json_name, json_name) == 0)
			return def;
	return NULL;
}

uint32_t register_bits(const struct register_def *def, int32_t value)
{
	bool known = value != STATUS_UNKNOWN;
	int64_t scaled =
		def->dropped_decimals ? divide_nearest(value, power_of_ten(def->dropped_decimals)) : value;

	if (def->form == REGISTER_U16)
		return register_u16(known, scaled);
	if (def->form == REGISTER_S16)
		return register_s16(known, scaled);
	return (uint32_t)(known ? scaled : INT32_MIN);
}

int32_t register_value(const struct register_def *def, const uint16_t *registers)
{
	uint16_t first = registers[def->address];

	if (def->form == REGISTER_S32)
		return (int32_t)((uint32_t)first << 16 | registers[def->address + 1]);
	if (first == (uint16_t)register_bits(def, STATUS_UNKNOWN))
		return STATUS_UNKNOWN;
	return (int32_t)((def->form == REGISTER_S16 ? (int16_t)first : first) *
	                 power_of_ten(def->dropped_decimals));
}
