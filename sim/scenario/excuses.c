/* Rule 4 wants every path usable. These are the reasons, besides faults and limits, for which one may be
 * open. */
#include <math.h>

#include "sim/scenario/monitor-facts.h"

#define DRAINED_HYSTERESIS_MV 100.0
#define CHARGER_RESTS 6

/* No pack stays connected below this. */
#define DEAD_BUS_CELL_MV 1800

/* For which an emptier pack in parallel lets a fuller one try first. */
#define TURN_MAX_US (40 * US_PER_S)

/* After an ADC has been slow, it is left alone this long. */
#define ADC_SHUNNED_US (5 * US_PER_S)

/* Standby may overlook what moves PACK+ by less than its margin. */
static bool is_called_for(const struct monitor *monitor)
{
	const struct world *world = monitor->world;
	const struct terminals *terminals = &world->pack.terminals;
	double plain_mv =
		2.0 * world->config->core.terminal_margin_mv + fabs(world->adc_error) * terminals->mv;
	double drawn_ma = fmin(-terminals->push_ma, terminals->bounds.discharge_ma);
	bool may_discharge = monitor->paths[PATH_DISCHARGE].claimed_us == NEVER &&
	                     world->lines[WORLD_PRESENT] && !(core_held(monitor->claims) & PATHS_DISCHARGE);

	return terminals->mv > world->pack.pack_mv + plain_mv ||
	       (may_discharge && terminals->load_farads > 0 &&
	        drawn_ma * terminals->precharge_ohm > plain_mv);
}

static unsigned excused_by_precharge(struct monitor *monitor)
{
	const struct world *world = monitor->world;
	const struct core_settings *settings = &world->config->core;
	uint64_t cooling_us = (uint64_t)settings->retry.wait_ms * US_PER_MS;
	bool drained =
		!config_has_contactors(world->config) &&
		world->pack.min_mv < settings->precharge.below_mv + DRAINED_HYSTERESIS_MV + CELL_ERROR_MV;

	bool against_charger =
		config_has_contactors(world->config) && world->pack.terminals.mv > world->pack.pack_mv;

	/* After a restart, nobody knows how much of the rest is left. */
	if (monitor->claimed_faults >> FAULT_PRECHARGE_FAILED & 1 ||
	    (monitor->started_us >= monitor->checked_us && world->now_us < monitor->cool_us &&
	     config_has_contactors(world->config)))
		monitor->cool_us = max_u64(
			monitor->cool_us, world->now_us + (against_charger ? CHARGER_RESTS : 1) * cooling_us +
						  (settings->parallel ? TURN_MAX_US : 0));

	bool cooling = world->now_us <= monitor->cool_us && monitor->cool_us;
	bool filling = monitor->paths[PATH_DISCHARGE].bypassed_us != NEVER &&
	               !has_lasted(monitor, monitor->paths[PATH_DISCHARGE].bypassed_us,
	                           (uint64_t)settings->precharge.load_ms * US_PER_MS);
	return (drained ? PATHS_CHARGE : 0) | (cooling || filling ? PATHS_DISCHARGE : 0);
}

double bus_mismatch_mv(const struct world *world)
{
	const struct core_settings *settings = &world->config->core;
	const struct terminals *terminals = &world->pack.terminals;

	if (!settings->parallel || terminals->mv < (double)settings->cell_count * DEAD_BUS_CELL_MV)
		return -INFINITY;
	return fabs((terminals->bus.mv > 0 ? terminals->bus.mv : terminals->mv) - world->pack.source.mv) -
	       (double)settings->cell_count * settings->parallel_mv;
}

static unsigned excused_by_bus(const struct monitor *monitor)
{
	const struct world *world = monitor->world;

	return bus_mismatch_mv(world) > -bus_error_mv(world) ||
	                       monitor->claims->trips[FAULT_TERMINAL_DEAD].active
	               ? PATHS_ALL
	               : 0;
}

unsigned excused_paths(struct monitor *monitor)
{
	const struct world *world = monitor->world;
	const struct core *claims = monitor->claims;

	if (world->config->terminal.file[0] && (world->adc_missing || world->adc_takes_us))
		monitor->terminal_lost_us = world->now_us + 1;
	if (monitor->terminal_lost_us && !has_lasted(monitor, monitor->terminal_lost_us, ADC_SHUNNED_US))
		return PATHS_ALL;
	if (monitor->board_down || claims->ship.stage != SHIP_NONE ||
	    (claims->standby.stage != STANDBY_AWAKE && !is_called_for(monitor)))
		return PATHS_ALL;
	return excused_by_bus(monitor) | core_held(claims) |
	       (world->lines[WORLD_PRESENT] ? 0 : PATHS_DISCHARGE) |
	       (world->config->precharge.line[0] ? excused_by_precharge(monitor) : 0);
}
