/* Keeps the record of what has been true, and since when. rules.c judges it. */
#include <math.h>

#include "lib/base/numbers.h"
#include "sim/scenario/monitor-facts.h"

#define SLOW_THERMOMETER_US (800 * US_PER_MS) /* beyond this its readings count as lost */
#define CURRENT_ERROR_SHARE 0.02
#define CURRENT_OFFSET_NV 26000.0
#define CYCLES_A_SECOND_MAX 500

unsigned blocked_by(enum fault fault)
{
	switch (fault) {
	case FAULT_CELL_OVERVOLTAGE:
	case FAULT_CHARGE_OVERCURRENT:
	case FAULT_CHARGE_OVERTEMPERATURE:
	case FAULT_CHARGE_UNDERTEMPERATURE:
		return PATHS_CHARGE;
	case FAULT_CELL_UNDERVOLTAGE:
	case FAULT_DISCHARGE_OVERCURRENT:
	case FAULT_SHORT_CIRCUIT:
	case FAULT_DISCHARGE_OVERTEMPERATURE:
	case FAULT_DISCHARGE_UNDERTEMPERATURE:
	case FAULT_PRECHARGE_FAILED:
		return PATHS_DISCHARGE;
	case FAULT_CELL_DEAD:
	case FAULT_CELL_SENSOR:
	case FAULT_TEMPERATURE_SENSOR:
	case FAULT_CURRENT_SENSOR:
	case FAULT_AFE_SILENT:
	case FAULT_AFE_INTERNAL:
	case FAULT_EXTERNAL_TRIP:
	case FAULT_SWITCH_CONTROL:
	case FAULT_SWITCH_STUCK:
	case FAULT_FET_OVERTEMPERATURE:
	case FAULT_LATCHES_LOST:
	case FAULT_DEVICE_SILENT:
	case FAULT_CONTACTOR_FAILED:
	case FAULT_INTERLOCK:
	case FAULT_NO_MEMBERS:
		return PATHS_ALL;
	default:
		return 0;
	}
}

unsigned blocked_by_any(uint64_t faults)
{
	unsigned paths = 0;

	for (; faults; faults &= faults - 1)
		paths |= blocked_by((enum fault)__builtin_ctzll(faults));
	return paths;
}

static double current_error_ma(const struct config *config, double current_ma)
{
	return fabs(current_ma) * CURRENT_ERROR_SHARE + (config->current.sensor == SENSOR_AFE
	                                                         ? CURRENT_OFFSET_NV / config->afe.shunt_uohm
	                                                         : config->current.error_ma);
}

static void add_watch(struct monitor *monitor, struct watch watch)
{
	watch.past_trip_us = watch.past_release_us = NEVER;
	monitor->watches[monitor->watch_count++] = watch;
}

static void watch_level(struct monitor *monitor, enum fault fault, enum quantity quantity, double sign)
{
	const struct config *config = monitor->world->config;
	const struct level *level = &config->core.levels[fault];
	bool current = quantity == QUANTITY_CURRENT_MA;

	add_watch(monitor,
	          (struct watch){
			  .fault = fault,
			  .quantity = quantity,
			  .sign = sign,
			  .trip = current ? sign * level->trip : level->trip,
			  .release = current || fault == FAULT_CELL_DEAD ? NAN : (double)level->release,
			  .error = current                        ? current_error_ma(config, level->trip)
	                           : quantity == QUANTITY_CELL_MV ? CELL_ERROR_MV
	                                                          : TEMP_ERROR_MDEGC,
			  .allowance_us =
				  (uint64_t)level->delay_ms * US_PER_MS + period_us(quantity) + CYCLE_US,
		  });
}

/* The datasheet allows the comparators 10 % and 2.5 mV, and their delays half as long again. */
static void watch_comparator(struct monitor *monitor, enum fault fault, int32_t trip_ma, uint64_t delay_us)
{
	const struct config *config = monitor->world->config;
	bool opens_by_itself = wiring_has_afe((enum wiring)config->switches.wiring);

	add_watch(monitor, (struct watch){
				   .fault = fault,
				   .quantity = QUANTITY_CURRENT_MA,
				   .sign = -1,
				   .trip = -trip_ma,
				   .release = NAN,
				   .error = config->current.sensor == SENSOR_AFE
	                                            ? trip_ma * 0.1 + 2.5e6 / config->afe.shunt_uohm
	                                            : current_error_ma(config, trip_ma),
				   .allowance_us = delay_us * 3 / 2 + (opens_by_itself ? 0 : CYCLE_US),
				   .by_chip = opens_by_itself,
			   });
}

void monitor_init(struct monitor *monitor, const struct world *world, const struct core *claims)
{
	*monitor = (struct monitor){ .world = world,
		                     .claims = claims,
		                     .unacknowledged_us = NEVER,
		                     .bad_bleeding_us = NEVER,
		                     .diode_us = NEVER,
		                     .pumping_us = NEVER };
	for (enum path path = 0; path < PATH_COUNT; path++)
		monitor->paths[path].leaking_us = monitor->paths[path].bypassed_us = NEVER;
	contactors_record_init(&monitor->contactors);
	monitor_note_restart(monitor);
	monitor_note_limits(monitor);
}

void monitor_note_limits(struct monitor *monitor)
{
	const struct afe_config *afe = &monitor->world->config->afe;

	monitor->watch_count = 0;
	if (isfinite(monitor->world->pack.fet_c))
		watch_level(monitor, FAULT_FET_OVERTEMPERATURE, QUANTITY_FET_MDEGC, 1);
	watch_level(monitor, FAULT_CELL_OVERVOLTAGE, QUANTITY_CELL_MV, 1);
	watch_level(monitor, FAULT_CELL_UNDERVOLTAGE, QUANTITY_CELL_MV, -1);
	watch_level(monitor, FAULT_CELL_DEAD, QUANTITY_CELL_MV, -1);
	watch_level(monitor, FAULT_CHARGE_OVERCURRENT, QUANTITY_CURRENT_MA, 1);
	watch_level(monitor, FAULT_DISCHARGE_OVERCURRENT, QUANTITY_CURRENT_MA, -1);
	watch_level(monitor, FAULT_CHARGE_OVERTEMPERATURE, QUANTITY_TEMP_MDEGC, 1);
	watch_level(monitor, FAULT_CHARGE_UNDERTEMPERATURE, QUANTITY_TEMP_MDEGC, -1);
	watch_level(monitor, FAULT_DISCHARGE_OVERTEMPERATURE, QUANTITY_TEMP_MDEGC, 1);
	watch_level(monitor, FAULT_DISCHARGE_UNDERTEMPERATURE, QUANTITY_TEMP_MDEGC, -1);
	watch_comparator(monitor, FAULT_DISCHARGE_OVERCURRENT, afe->overcurrent_ma,
	                 (uint64_t)afe->overcurrent_delay_ms * US_PER_MS);
	watch_comparator(monitor, FAULT_SHORT_CIRCUIT, afe->short_circuit_ma,
	                 (uint64_t)afe->short_circuit_delay_us);
}

/* A spin is a hang that feeds the watchdog. In virtual time it would never end. */
void monitor_note_cycle(struct monitor *monitor)
{
	if (monitor->world->now_us >= monitor->second_us + US_PER_S) {
		monitor->second_us = monitor->world->now_us;
		monitor->cycles = 0;
	}
	if (++monitor->cycles > CYCLES_A_SECOND_MAX)
		breach(monitor, 7, "the cycle runs without rest");
}

void monitor_note_restart(struct monitor *monitor)
{
	monitor->started_us = monitor->world->now_us;
	monitor->claimed_faults = 0;
	for (enum path path = 0; path < PATH_COUNT; path++) {
		monitor->paths[path].claimed_us = NEVER;
		monitor->paths[path].excused_us = monitor->started_us;
	}
}

void monitor_note_waking(struct monitor *monitor)
{
	monitor->started_us = monitor->world->now_us;
}

void monitor_note_cleared(struct monitor *monitor, enum fault fault)
{
	monitor->latched_faults &= ~FAULT_BIT(fault);
	if (fault == FAULT_CELL_DEAD)
		monitor->dead_cell = false;
}

uint64_t stale_limit_us(const struct monitor *monitor, enum quantity quantity)
{
	return period_us(quantity) + (uint64_t)monitor->world->config->core.stale_ms * US_PER_MS;
}

bool is_stale(const struct monitor *monitor, enum quantity quantity, unsigned cycles)
{
	uint64_t limit_us = stale_limit_us(monitor, quantity) + cycles * CYCLE_US;

	return has_lasted(monitor, monitor->valid_us[quantity], limit_us) &&
	       has_lasted(monitor, monitor->started_us, limit_us);
}

/* For one period after a sensor breaks, its register may still be true, but no younger than the break. */
static void record_sensor(struct monitor *monitor, enum quantity quantity, struct sensor_record *sensor,
                          bool unreadable, uint64_t read_us)
{
	if (!unreadable)
		sensor->sound_us = monitor->world->now_us;
	if (read_us > sensor->read_us && read_us <= sensor->sound_us + period_us(quantity)) {
		sensor->read_us = read_us;
		sensor->valid_us = min_u64(read_us, sensor->sound_us);
	}

	/* A chip that has been reset can no longer show the break, and has opened its FETs. */
	if (!monitor->witness.measures)
		sensor->valid_us = sensor->read_us;
	monitor->valid_us[quantity] = min_u64(monitor->valid_us[quantity], sensor->valid_us);
}

static void record_readings(struct monitor *monitor)
{
	const struct world *world = monitor->world;
	const struct pack *pack = &world->pack;
	struct front_witness *witness = &monitor->witness;
	uint64_t *valid_us = monitor->valid_us;
	unsigned thermistors = (unsigned)world->config->afe.thermistors;

	world->front->witness(world, 2 * CYCLE_US, witness);
	valid_us[QUANTITY_CELL_MV] = valid_us[QUANTITY_TEMP_MDEGC] = NEVER;
	for (unsigned i = 0; i < pack->cell_count; i++)
		record_sensor(monitor, QUANTITY_CELL_MV, &monitor->cells[i], pack->cell_unreadable[i],
		              witness->cells_read_us[i]);
	for (unsigned i = 0; i < pack->temp_count; i++)
		if (pack->temp_roles[i] != ROLE_AMBIENT)
			record_sensor(monitor, QUANTITY_TEMP_MDEGC, &monitor->temps[i],
			              pack->temp_unreadable[i],
			              i < thermistors ? witness->thermistors_read_us[i]
			                              : world->thermometer_read_us[i - thermistors]);
	if (witness->current_read_us > valid_us[QUANTITY_CURRENT_MA])
		valid_us[QUANTITY_CURRENT_MA] = witness->current_read_us;

	/* While noise keeps the host from acknowledging a current sample, the chip goes on calling it new. */
	track_since(monitor, &monitor->unacknowledged_us, witness->current_waits);
	if (world->spoiled_us == world->now_us && !world->afe_link.silent &&
	    monitor->unacknowledged_us != NEVER)
		valid_us[QUANTITY_CURRENT_MA] = world->now_us + CYCLE_US;

	if (pack->any_unreadable || world->thermometer_takes_us > SLOW_THERMOMETER_US)
		monitor->unreadable_us = world->now_us;
	bool recovering = monitor->unreadable_us &&
	                  !has_lasted(monitor, monitor->unreadable_us, period_us(QUANTITY_TEMP_MDEGC));
	bool drowned = has_lasted(monitor, monitor->unacknowledged_us, CYCLE_US) &&
	               world->spoiled_us > monitor->unacknowledged_us;
	if (recovering || drowned || witness->lapsed)
		monitor->disturbed_us = world->now_us;
}

static void record_means(struct monitor *monitor)
{
	const struct world *world = monitor->world;
	bool bus_failing =
		world->afe_link.silent || (world->spoiled_us && world->spoiled_us == world->now_us);
	bool bus_held = world->now_us <= world->stalled_until_us;

	if (world->gpio_missing)
		monitor->lines_lost_us = world->now_us;
	if (world->afe_link.silent || bus_held)
		monitor->disturbed_us = world->now_us;
	if (bus_held || (bus_failing && world->config->switches.wiring == WIRING_AFE))
		monitor->powerless_us = world->now_us;
}

static double true_value(const struct pack *pack, const struct watch *watch)
{
	if (watch->quantity == QUANTITY_CELL_MV)
		return watch->sign > 0 ? pack->max_mv : pack->min_mv;
	if (watch->quantity == QUANTITY_TEMP_MDEGC)
		return 1000 * (watch->sign > 0 ? pack->max_c : pack->min_c);
	return watch->quantity == QUANTITY_FET_MDEGC ? 1000 * pack->fet_c : pack->current_ma;
}

/* A delay belongs to one cell or sensor. It begins anew if the trouble passes to another. */
static void time_channels(const struct monitor *monitor, struct watch *watch, bool any_past)
{
	const struct pack *pack = &monitor->world->pack;
	bool cells = watch->quantity == QUANTITY_CELL_MV, was_past = watch->past_trip_us != NEVER;

	track_since(monitor, &watch->past_trip_us, any_past);
	if (!any_past || (!cells && watch->quantity != QUANTITY_TEMP_MDEGC))
		return;

	watch->past_trip_us = NEVER;
	for (unsigned i = 0; i < (cells ? pack->cell_count : pack->temp_count); i++) {
		double value = cells ? pack_sensed_mv(pack, i) : 1000 * pack->temp_c[i];
		bool counts = cells || pack->temp_roles[i] == ROLE_CELL;

		watch->channels_us[i] = was_past ? watch->channels_us[i] : NEVER;
		track_since(monitor, &watch->channels_us[i],
		            counts && watch->sign * (value - watch->trip) > watch->error);
		watch->past_trip_us = min_u64(watch->past_trip_us, watch->channels_us[i]);
	}
}

/* Returns the faults that may rightly trip, a bit for each. */
static uint64_t record_watches(struct monitor *monitor)
{
	uint64_t near = 0;

	for (struct watch *watch = monitor->watches; watch < monitor->watches + monitor->watch_count;
	     watch++) {
		double value = true_value(&monitor->world->pack, watch);
		double excess = watch->sign * (value - watch->trip);

		time_channels(monitor, watch, excess > watch->error);
		if (watch->past_trip_us == NEVER)
			watch->blind_us = 0;
		else if (monitor->disturbed_us == monitor->world->now_us)
			watch->blind_us += monitor->world->now_us - monitor->checked_us;
		track_since(monitor, &watch->past_release_us,
		            watch->sign * (value - watch->release) > watch->error);
		if (excess > -watch->error)
			near |= FAULT_BIT(watch->fault);
	}
	return near;
}

static void record_paths(struct monitor *monitor, uint64_t faults, uint64_t near_faults)
{
	const struct world *world = monitor->world;
	unsigned claimed = blocked_by_any(faults), near = blocked_by_any(near_faults);
	double diode_ma = world->config->core.diode_ma, error_ma = current_error_ma(world->config, diode_ma);
	double stuck_ma =
		world->config->core.stuck_ma + current_error_ma(world->config, world->config->core.stuck_ma);
	const struct terminals *terminals = &world->pack.terminals;
	unsigned excused = excused_paths(monitor);
	/* Rule 1 may keep a path from closing while a reading is amiss, if only for one failed visit. */
	bool troubled = monitor->disturbed_us == world->now_us || world->spoiled_us == world->now_us ||
	                world->gpio_missing;

	if (config_has_contactors(world->config))
		excused = contactors_record(monitor, faults, near_faults, troubled || excused);
	for (enum path path = 0; path < PATH_COUNT; path++) {
		struct path_record *record = &monitor->paths[path];

		if ((path == PATH_CHARGE ? -1 : 1) * world->pack.current_ma > diode_ma - error_ma)
			record->other_way_us = world->now_us;
		track_since(monitor, &record->claimed_us, claimed & BIT(path));
		if (troubled || (claimed | near | excused) & BIT(path))
			record->excused_us = world->now_us;

		double sign = path == PATH_CHARGE ? 1 : -1;
		track_since(monitor, &record->leaking_us,
		            !(world->enabled & BIT(path)) && sign * world->pack.current_ma > stuck_ma &&
		                    !world->lines[WORLD_NEGATIVE] && !troubled);
		track_since(monitor, &record->bypassed_us,
		            terminals->precharging && sign * (terminals->mv - world->pack.source.mv) > 0);
	}
	track_since(monitor, &monitor->pumping_us, world->lines[WORLD_PUMP]);
	track_since(monitor, &monitor->diode_us,
	            world->pack.diode && !world->welded &&
	                    fabs(world->pack.current_ma) > diode_ma + error_ma && !troubled);
}

void monitor_check(struct monitor *monitor)
{
	uint64_t faults = 0;
	unsigned closed = monitor->world->enabled;

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		if (monitor->claims->trips[fault].active)
			faults |= FAULT_BIT(fault);
		if (monitor->claims->trips[fault].latched)
			monitor->latched_faults |= FAULT_BIT(fault);
	}
	record_readings(monitor);
	record_means(monitor);
	record_paths(monitor, faults, record_watches(monitor));

	uint64_t ended = monitor->claimed_faults & ~faults;
	monitor->claimed_faults = faults;
	check_rules(monitor, closed & ~monitor->closed, ended);
	monitor->closed = closed;
	monitor->precharging = is_told_to_precharge(monitor->world);
	monitor->checked_us = monitor->world->now_us;
}
