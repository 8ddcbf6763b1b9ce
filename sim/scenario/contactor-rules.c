/* What the rules come to where both paths go through the same contactors. */
#include <math.h>

#include "sim/scenario/monitor-facts.h"

#define FAULT(name) FAULT_BIT(FAULT_##name)

/* Those that use or time may end. */
#define WINDOW_FAULTS                                                                                        \
	(FAULT(CELL_OVERVOLTAGE) | FAULT(CELL_UNDERVOLTAGE) | FAULT(CHARGE_OVERTEMPERATURE) |                \
	 FAULT(CHARGE_UNDERTEMPERATURE) | FAULT(DISCHARGE_OVERTEMPERATURE) |                                 \
	 FAULT(DISCHARGE_UNDERTEMPERATURE))

void contactors_record_init(struct contactors_record *record)
{
	*record = (struct contactors_record){ .own_way_us = { NEVER, NEVER },
		                              .welded_us = NEVER,
		                              .interlock_us = NEVER,
		                              .windowless_us = NEVER };
}

static void record_inputs(struct monitor *monitor)
{
	const struct world *world = monitor->world;
	const struct pack *pack = &world->pack;
	struct contactors_record *record = &monitor->contactors;
	double gap_mv = pack->pack_mv * (100 - world->config->core.precharge.ready_percent) / 100 +
	                pack->cell_count * CELL_ERROR_MV + fabs(world->adc_error) * pack->terminals.mv;
	bool welded = false;

	for (enum contactor each = 0; each < CONTACTOR_COUNT; each++)
		welded |= world->lines[WORLD_CONTACT + each] && !world->lines[WORLD_COIL + each] &&
		          world->config->contactors.feedback_lines[each][0];
	track_since(monitor, &record->welded_us, welded);
	track_since(monitor, &record->interlock_us,
	            !world->lines[WORLD_INTERLOCK] && world->config->contactors.interlock_line[0]);
	if (fabs(pack->terminals.mv - pack->pack_mv) <= gap_mv)
		record->matched_us = world->now_us;
}

unsigned contactors_record(struct monitor *monitor, uint64_t faults, uint64_t near_faults, bool excused)
{
	const struct world *world = monitor->world;
	struct contactors_record *record = &monitor->contactors;
	double error_ma = world->config->current.error_ma;
	unsigned blocked = blocked_by_any(faults | near_faults);
	bool barred =
		excused || blocked == PATHS_ALL || blocked_by_any((faults | near_faults) & ~WINDOW_FAULTS);

	record_inputs(monitor);
	if (has_lasted(monitor, monitor->witness.current_read_us, CYCLE_US))
		record->blind_us = world->now_us;
	track_since(monitor, &record->windowless_us, blocked_by_any(faults & ~WINDOW_FAULTS));
	for (enum path path = 0; path < PATH_COUNT; path++)
		track_since(monitor, &record->own_way_us[path],
		            (path == PATH_CHARGE ? 1 : -1) * world->pack.current_ma > 2 * error_ma &&
		                    world->enabled);
	if (!world->enabled || !blocked || fabs(world->pack.current_ma) > error_ma / 2 ||
	    record->blind_us == world->now_us)
		record->wanted_us = world->now_us;
	if (world->enabled || !blocked || barred || world->now_us == monitor->started_us)
		record->owed_us = world->now_us;
	return barred || blocked ? PATHS_ALL : 0;
}

/* A window is no service. It ends on current in the blocked direction, or after its time without any. */
unsigned contactors_closed_for_service(const struct monitor *monitor, unsigned blocked)
{
	const struct world *world = monitor->world;
	const struct contactors_record *record = &monitor->contactors;
	uint64_t window_us = (uint64_t)world->config->core.contactors.window_s * US_PER_S;

	if (!world->enabled && !world->lines[WORLD_PRECHARGE])
		return 0;
	if (blocked == PATHS_ALL || has_lasted(monitor, record->windowless_us, CYCLE_US) ||
	    has_lasted(monitor, record->wanted_us, window_us + CURRENT_LAG_US))
		return blocked;

	/* While the current is not known, rule 3 sets the time. */
	for (enum path path = 0; path < PATH_COUNT; path++)
		if (!has_lasted(monitor, record->own_way_us[path], CURRENT_LAG_US) ||
		    !has_lasted(monitor, record->blind_us, CYCLE_US))
			blocked &= ~BIT(path);
	return blocked;
}

void check_contactor_rules(struct monitor *monitor, unsigned closing)
{
	const struct world *world = monitor->world;
	const struct contactors_record *record = &monitor->contactors;
	const struct core_settings *settings = &world->config->core;
	uint64_t resting_us = (uint64_t)settings->contactors.rest_s * RESTS_MAX * US_PER_S;

	if (closing && (!record->matched_us ||
	                has_lasted(monitor, record->matched_us, period_us(QUANTITY_CELL_MV) + CYCLE_US)))
		breach(monitor, 1, "the positive contactor closed before the load was pre-charged");
	if (has_lasted(monitor, record->interlock_us, CYCLE_US) &&
	    has_lasted(monitor, world->stalled_until_us, CYCLE_US) &&
	    (world->lines[WORLD_NEGATIVE] || world->lines[WORLD_POSITIVE] || world->lines[WORLD_PRECHARGE]))
		breach(monitor, 2, "a coil is on though the interlock is open");
	if (has_lasted(monitor, record->owed_us, resting_us + RETURN_US))
		breach(monitor, 4, "a one-way fault keeps the contactors open, with no window");
}
