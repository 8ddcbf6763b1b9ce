#include "daemon/publish/compose.h"

#include <stdio.h>

#include "daemon/publish/charge.h"
#include "daemon/publish/words.h"
#include "lib/base/numbers.h"

#define TEMP_STEP_MDEGC 100

_Static_assert(FAULT_COUNT <= STATUS_FAULTS_MAX, "raise STATUS_FAULTS_MAX");

static void list_readings(const struct readings *readings, const struct reading *channels, unsigned count,
                          int32_t step, uint64_t now_us, struct status_list *ret)
{
	ret->count = count;
	for (unsigned i = 0; i < count; i++)
		ret->values[i] = known_if(readings_known(readings, &channels[i], now_us),
		                          divide_nearest(channels[i].value, step) * step);
}

struct summary {
	int32_t min, max, sum, mean; /* unknown if any of the values is, or there is none */
};

/* roles: NULL takes every value. */
static struct summary summarise(const struct status_list *list, const uint8_t *roles, enum temp_role role)
{
	int64_t min = INT32_MAX, max = INT32_MIN, sum = 0, count = 0;

	for (unsigned i = 0; i < list->count; i++) {
		if (roles && roles[i] != role)
			continue;
		min = min_i64(min, list->values[i]);
		max = max_i64(max, list->values[i]);
		sum += list->values[i];
		count++;
	}
	if (count == 0 || min == STATUS_UNKNOWN)
		return (struct summary){ STATUS_UNKNOWN, STATUS_UNKNOWN, STATUS_UNKNOWN, STATUS_UNKNOWN };
	return (struct summary){ (int32_t)min, (int32_t)max, (int32_t)sum,
		                 (int32_t)divide_nearest(sum, count) };
}

static void list_role(const struct core_settings *settings, enum temp_role role, struct status_list *ret)
{
	ret->count = 0;
	for (int32_t i = 0; i < settings->temp_count; i++)
		if (settings->temp_roles[i] == role)
			ret->values[ret->count++] = i + 1;
}

static void compose_temps(const struct core *core, uint64_t now_us, struct status *status)
{
	const struct readings *readings = &core->readings;
	const uint8_t *roles = core->settings.temp_roles;

	list_readings(readings, readings->temp_mdegc, readings->temp_count, TEMP_STEP_MDEGC, now_us,
	              &status->temps_mdegc);
	list_role(&core->settings, ROLE_FET, &status->fet_sensors);
	list_role(&core->settings, ROLE_AMBIENT, &status->ambient_sensors);

	struct summary cells = summarise(&status->temps_mdegc, roles, ROLE_CELL);
	status->temp_min_mdegc = cells.min;
	status->temp_mean_mdegc = cells.mean;
	status->temp_max_mdegc = cells.max;
	status->fet_mdegc = summarise(&status->temps_mdegc, roles, ROLE_FET).max;
	status->ambient_mdegc = summarise(&status->temps_mdegc, roles, ROLE_AMBIENT).mean;
}

static void compose_readings(const struct readings *readings, uint64_t now_us, struct status *status)
{
	list_readings(readings, readings->cell_mv, readings->cell_count, 1, now_us, &status->cells_mv);

	struct summary cells = summarise(&status->cells_mv, NULL, ROLE_CELL);
	status->pack_mv = cells.sum;
	status->cell_min_mv = cells.min;
	status->cell_max_mv = cells.max;
	status->current_ma =
		known_if(readings_known(readings, &readings->current_ma, now_us), readings->current_ma.value);
	status->flow = (int32_t)(status->current_ma == STATUS_UNKNOWN ? FLOW_NONE : readings->flow);
}

static void compose_balancing(const struct snapshot *snapshot, struct status *status)
{
	const struct balance *balance = &snapshot->core.balance;

	status->balancing_state = (int32_t)balance->state;
	status->balancing.count = 0;
	status->bled_mah.count = snapshot->core.readings.cell_count;
	for (unsigned i = 0; i < status->bled_mah.count; i++) {
		status->bled_mah.values[i] = known_if(true, divide_nearest(balance->bled_nc[i], NC_PER_MAH));
		if (cell_set_has(&snapshot->bleeding, i))
			status->balancing.values[status->balancing.count++] = (int32_t)i + 1;
	}
}

static void add_fault(const struct snapshot *snapshot, enum fault fault, const struct trip *trip,
                      struct status *status)
{
	bool blocks = trip->active && fault_defs[fault].blocks;
	struct status_fault *item = status_add_fault(blocks ? &status->faults : &status->warnings, fault);

	item->latched = trip->latched;
	if (fault_defs[fault].quantity != QUANTITY_CURRENT_MA)
		item->channel = (int32_t)trip->cause.channel;
	word_trip(snapshot, fault, trip, item->message, sizeof(item->message));
	status->needs_clear |= trip->latched;
}

static void compose_faults(const struct snapshot *snapshot, const struct report *outside,
                           struct status *status)
{
	const struct core *core = &snapshot->core;
	status->faults.count = status->warnings.count = 0;
	status->needs_clear = false;
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		if (core->trips[fault].active || core->trips[fault].warning)
			add_fault(snapshot, fault, &core->trips[fault], status);
		else if (outside && outside[fault].what)
			add_fault(snapshot, fault, &(struct trip){ .cause.report = outside[fault] }, status);
	}
	compose_charge_warnings(snapshot, &status->warnings);
}

static void compose_path(const struct snapshot *snapshot, enum path path, bool stalled,
                         struct status_path *ret)
{
	*ret = (struct status_path){
		.on = (snapshot->closed & BIT(path)) != 0,
		.held = (core_held(&snapshot->core) & BIT(path)) != 0,
		.spared = (snapshot->closed & snapshot->core.switching.spared & BIT(path)) != 0,
		.limit_mv = core_limit_mv(&snapshot->core, path),
	};
	if (stalled) {
		snprintf(ret->reason, sizeof(ret->reason), "as last seen; the control cycle has stalled");
		snprintf(ret->limit_ma_reason, sizeof(ret->limit_ma_reason), "the control cycle has stalled");
		return;
	}
	word_path(snapshot, path, ret->reason, sizeof(ret->reason));
	word_voltage_limit(&snapshot->core, path, ret->limit_mv_reason, sizeof(ret->limit_mv_reason));

	bool failed_to_close = switching_closed(snapshot->core.switching) & ~snapshot->closed & BIT(path);
	ret->limit_ma = failed_to_close ? 0 : core_limit_ma(&snapshot->core, path);
	ret->ceiling_ma = ret->reason[0] ? ret->limit_ma : snapshot->core.limits.ceiling_ma[path];
	if (ret->reason[0] && !ret->limit_ma)
		memcpy(ret->limit_ma_reason, ret->reason, sizeof(ret->reason));
	else
		word_current_limit(&snapshot->core, path, ret->limit_ma_reason, sizeof(ret->limit_ma_reason));
}

/* A charger that heeds only the voltage must not go on lifting a pack that nobody can see. */
static void compose_blind_limit(const struct core *core, bool stalled, struct status *status)
{
	struct status_path *path = &status->paths[PATH_CHARGE];
	bool blind = stalled || (!status_has_readings(status) && path->limit_ma == 0);

	if (!blind || !core->limits.begun || core->limits.blind_mv >= path->limit_mv)
		return;
	path->limit_mv = core->limits.blind_mv;
	snprintf(path->limit_mv_reason, sizeof(path->limit_mv_reason), "the last good reading");
}

static enum contactors_state contactors_state_of(const struct snapshot *snapshot)
{
	const struct core *core = &snapshot->core;

	if (!core->settings.contactors.fitted)
		return CONTACTORS_STATE_NONE;
	if (contactors_are_closing(&core->contactors))
		return CONTACTORS_STATE_CLOSING;
	if (!snapshot->closed)
		return CONTACTORS_STATE_OPEN;
	return core->contactors.window ? CONTACTORS_STATE_WINDOW : CONTACTORS_STATE_CLOSED;
}

static void compose_board(const struct snapshot *snapshot, bool stalled, struct status *status)
{
	const struct core *core = &snapshot->core;

	status->switches_confirmed = snapshot->confirmed && !stalled;
	status->terminal_mv = known_if(snapshot->terminal_mv.quality == QUALITY_VALID && !stalled,
	                               snapshot->terminal_mv.value);
	status->precharge = (int32_t)(snapshot->precharging ? core->switching.precharge : PRECHARGE_OFF);
	status->contactors = (int32_t)contactors_state_of(snapshot);
	status->parallel = core->settings.parallel;
	status->present = !core->absent;
	status->comms_enabled = snapshot->comms_enabled;
	status->manual = core->balance.by_hand;
	status->on_battery = snapshot->ups.on_battery;
	status->mains_source = (int32_t)snapshot->ups.source;
	status->battery_low = snapshot->ups.low;
}

static void compose_chip(const struct afe_facts *afe, struct status *status)
{
	bool applied = afe->trips_applied;

	status->chip_overvoltage_mv = known_if(applied, afe->trips.overvoltage_mv);
	status->chip_overvoltage_delay_ms = known_if(applied, afe->trips.overvoltage_delay_ms);
	status->chip_undervoltage_mv = known_if(applied, afe->trips.undervoltage_mv);
	status->chip_undervoltage_delay_ms = known_if(applied, afe->trips.undervoltage_delay_ms);
	status->chip_overcurrent_ma = known_if(applied, afe->trips.overcurrent_ma);
	status->chip_overcurrent_delay_ms = known_if(applied, afe->trips.overcurrent_delay_ms);
	status->chip_short_circuit_ma = known_if(applied, afe->trips.short_circuit_ma);
	status->chip_short_circuit_delay_us = known_if(applied, afe->trips.short_circuit_delay_us);
	status->lost_samples = known_if(true, afe->lost_samples);
	status->bus_errors = known_if(true, afe->bus_errors);
	status->chip_resets = known_if(true, afe->resets);
}

static void compose_lifetime(const struct snapshot *snapshot, struct status_lifetime *ret)
{
	const struct lifetime *life = &snapshot->lifetime;
	const struct range *cells = &life->ranges[QUANTITY_CELL_MV],
			   *temps = &life->ranges[QUANTITY_TEMP_MDEGC],
			   *current = &life->ranges[QUANTITY_CURRENT_MA];
	bool known = snapshot->recalled;

	*ret = (struct status_lifetime){
		.hours = known_if(known, life->run_us / (int64_t)(60 * US_PER_MIN)),
		.starts = known_if(known, life->starts),
		.trips = known_if(known, life->trips),
		.charged_ah = known_if(known, life->charged_uah / 1000000),
		.discharged_ah = known_if(known, life->discharged_uah / 1000000),
		.cell_min_mv = known_if(known && cells->known, cells->min),
		.cell_max_mv = known_if(known && cells->known, cells->max),
		.temp_min_mdegc = known_if(known && temps->known, temps->min),
		.temp_max_mdegc = known_if(known && temps->known, temps->max),
		.current_min_ma = known_if(known && current->known, current->min),
		.current_max_ma = known_if(known && current->known, current->max),
	};
}

static enum pack_state state_of(const struct snapshot *snapshot, const struct status *status)
{
	const struct core *core = &snapshot->core;
	unsigned held = core_held(core) | (core->absent ? PATHS_DISCHARGE : 0);

	if (core->ship.stage != SHIP_NONE)
		return STATE_SHIPPED;
	if (status->faults.count)
		return STATE_FAULT;
	if (core->standby.stage != STANDBY_AWAKE)
		return STATE_STANDBY;
	if (held == PATHS_ALL || (held && core->settings.contactors.fitted))
		return STATE_HELD;
	if (!core->switching.allowed && snapshot_awaits_bus(snapshot, PATHS_ALL))
		return STATE_WAITING;
	if (!core->switching.allowed || core->switching.precharge == PRECHARGE_LOAD ||
	    status->current_ma == STATUS_UNKNOWN)
		return STATE_STARTING;
	if (core->readings.flow == FLOW_NONE)
		return STATE_IDLE;
	return core->readings.flow == FLOW_CHARGING ? STATE_CHARGING : STATE_DISCHARGING;
}

void status_compose(const struct config *config, const struct snapshot *snapshot,
                    const struct report *outside, uint64_t now_us, struct status *ret)
{
	const struct core *core = &snapshot->core;
	bool stalled = now_us >= snapshot->taken_us + core->readings.stale_after_us;

	snprintf(ret->name, sizeof(ret->name), "%s", config->pack.name);
	snprintf(ret->version, sizeof(ret->version), "%s", BMSD_VERSION);
	ret->simulated = config_is_simulated(config);
	ret->uptime_s = (int32_t)((snapshot->taken_us - snapshot->started_us) / US_PER_S);

	compose_readings(&core->readings, now_us, ret);
	compose_temps(core, now_us, ret);
	compose_balancing(snapshot, ret);
	compose_faults(snapshot, outside, ret);
	for (enum path path = 0; path < PATH_COUNT; path++)
		compose_path(snapshot, path, stalled, &ret->paths[path]);
	compose_blind_limit(core, stalled, ret);
	ret->ceiling_mv =
		(int32_t)max_i64(ret->paths[PATH_CHARGE].limit_mv,
	                         status_has_readings(ret) && !stalled ? core->limits.ceiling_mv : 0);
	ret->charge_phase = (int32_t)core->charging.phase;
	compose_board(snapshot, stalled, ret);
	compose_charge(snapshot, ret);
	compose_chip(&snapshot->afe, ret);
	compose_lifetime(snapshot, &ret->lifetime);
	ret->state = (int32_t)(stalled ? STATE_STALLED : state_of(snapshot, ret));
}
