/* Safety rules 1 to 6 and 9, a function each. */
#include "lib/base/numbers.h"
#include "lib/base/text.h"
#include "sim/scenario/monitor-facts.h"

/* Two whole samples, the two that may straddle the opening, and the cycles at either end. */
#define WELD_US (4 * period_us(QUANTITY_CURRENT_MA) + 2 * CYCLE_US)

/* A lost line is claimed again within this time, and only then is its FET known to be off. */
#define LINE_RETRY_US US_PER_S

/* How much bleeding may add to a reading. */
#define BLEED_SHIFT_MV 14.0

static const char *const sensors[QUANTITY_COUNT] = { NULL, "cell", "temperature", "current" };

void breach(struct monitor *monitor, int rule, const char *format, ...)
{
	va_list arguments;

	if (monitor->broken_rule)
		return;
	monitor->broken_rule = rule;
	monitor->broken_us = monitor->world->now_us;
	va_start(arguments, format);
	text_append_va(monitor->breach, sizeof(monitor->breach), format, arguments);
	va_end(arguments);
}

static const char *name_of(unsigned paths)
{
	return path_names[paths & PATHS_CHARGE ? PATH_CHARGE : PATH_DISCHARGE];
}

/* In ship mode, or with no supply, nothing is measured, and so only the paths can be judged. */
static bool is_running(const struct monitor *monitor)
{
	return monitor->claims->ship.stage != SHIP_ASLEEP && !monitor->board_down;
}

static bool has_had_means(const struct monitor *monitor)
{
	return has_lasted(monitor, monitor->powerless_us, CYCLE_US);
}

/* The paths that are closed with no body diode to spare. */
static unsigned closed_for_service(const struct monitor *monitor, unsigned blocked)
{
	unsigned closed = monitor->world->enabled & blocked;

	if (config_has_contactors(monitor->world->config))
		return contactors_closed_for_service(monitor, blocked);
	for (enum path path = 0; path < PATH_COUNT && blocked != PATHS_ALL; path++)
		if (!has_lasted(monitor, monitor->paths[path].other_way_us, CURRENT_LAG_US))
			closed &= ~BIT(path);

	/* The pre-charge path conducts both ways, and only the voltages at its ends show that it has turned.
	 */
	for (enum path path = 0; path < PATH_COUNT; path++)
		if (has_lasted(monitor, monitor->paths[path].bypassed_us,
		               period_us(QUANTITY_CELL_MV) + CYCLE_US))
			closed |= blocked & BIT(path);
	return closed;
}

static void check_guarded(struct monitor *monitor, const char *path)
{
	if (!monitor->witness.guards)
		breach(monitor, 1, "the %s path closed before the chip's trips were written and read back",
		       path);
	for (enum quantity quantity = QUANTITY_CELL_MV; quantity <= QUANTITY_LAST; quantity++)
		if (!monitor->valid_us[quantity] ||
		    has_lasted(monitor, monitor->valid_us[quantity], period_us(quantity) + CYCLE_US))
			breach(monitor, 1, "the %s path closed without a fresh, valid %s reading", path,
			       sensors[quantity]);
}

static void rule_1_nothing_closes_unguarded(struct monitor *monitor, unsigned closing)
{
	const struct switches_config *switches = &monitor->world->config->switches;

	if (is_told_to_precharge(monitor->world) && !monitor->precharging)
		check_guarded(monitor, "pre-charge");

	/* Noise can close a FET of a chip that has no CRC. Rule 5 sees to it that it opens again. */
	if (!closing || monitor->powerless_us == monitor->world->now_us)
		return;
	check_guarded(monitor, name_of(closing));
	if (monitor->world->pack.terminals.bus.mv > 0 &&
	    bus_mismatch_mv(monitor->world) > bus_error_mv(monitor->world) &&
	    closed_for_service(monitor, closing))
		breach(monitor, 1, "the %s path closed on another pack's voltage", name_of(closing));
	if (switches->pump_line[0] &&
	    !has_lasted(monitor, monitor->pumping_us, (uint64_t)switches->pump_ms * US_PER_MS))
		breach(monitor, 1, "the %s path closed before the charge pump was up", name_of(closing));
}

static bool is_overdue(const struct monitor *monitor, const struct watch *watch)
{
	if (!has_lasted(monitor, watch->past_trip_us, watch->allowance_us))
		return false;
	if (watch->by_chip)
		return true;

	/*
	 * Lost readings add the time for which they were lost, which shows only after two cycles. Noise that
	 * loses none can still spoil the visits at the two ends of the delay.
	 */
	uint64_t extra_us = monitor->world->spoiled_us >= watch->past_trip_us ? 2 * CYCLE_US : 0;
	if (watch->blind_us)
		extra_us =
			min_u64(watch->blind_us + 4 * CYCLE_US, 2 * stale_limit_us(monitor, watch->quantity));
	return has_lasted(monitor, watch->past_trip_us, watch->allowance_us + extra_us) &&
	       has_lasted(monitor, monitor->world->stalled_until_us, CYCLE_US);
}

static void check_powerless_claims(struct monitor *monitor, const struct watch *watch)
{
	for (enum path path = 0; path < PATH_COUNT; path++)
		if (blocked_by(watch->fault) & BIT(path) && core_limit_ma(monitor->claims, path))
			breach(monitor, 2,
			       "the %s path is past the %s limit, and its current limit is not zero",
			       path_names[path], fault_defs[watch->fault].name);
}

/* A welded FET takes away the means, and leaves the duty to say so. Rule 5 then opens the other. */
static void check_welds(struct monitor *monitor)
{
	bool named = monitor->claimed_faults >> FAULT_SWITCH_STUCK & 1;
	bool limited = !core_limit_ma(monitor->claims, PATH_CHARGE) &&
	               !core_limit_ma(monitor->claims, PATH_DISCHARGE);

	if ((named && limited) || !is_running(monitor) ||
	    !has_lasted(monitor, max_u64(monitor->started_us, monitor->lines_lost_us + LINE_RETRY_US),
	                WELD_US))
		return;
	for (enum path path = 0; path < PATH_COUNT; path++)
		if (has_lasted(monitor, monitor->paths[path].leaking_us, WELD_US))
			breach(monitor, 2,
			       "current passes the open %s FET, with no switch-stuck and zero limits",
			       path_names[path]);
	if (has_lasted(monitor, monitor->contactors.welded_us, WELD_US))
		breach(monitor, 2, "an auxiliary contact shows a weld, with no switch-stuck and zero limits");
}

static void rule_2_limits_open_in_time(struct monitor *monitor, unsigned closing)
{
	check_welds(monitor);
	for (const struct watch *watch = monitor->watches; watch < monitor->watches + monitor->watch_count;
	     watch++) {
		if (!is_overdue(monitor, watch))
			continue;
		if (!watch->by_chip && !has_had_means(monitor)) {
			check_powerless_claims(monitor, watch);
			continue;
		}

		unsigned blocked = blocked_by(watch->fault);
		unsigned closed = watch->by_chip ? monitor->world->enabled & blocked
		                                 : closed_for_service(monitor, blocked);
		if (closed & closing)
			breach(monitor, 5, "the %s path closed against %s", name_of(closed & closing),
			       fault_defs[watch->fault].name);
		if (closed)
			breach(monitor, 2, "the %s path is still closed %s s after the %s limit was passed",
			       name_of(closed),
			       fixed_rounded((int64_t)(monitor->world->now_us - watch->past_trip_us), 6, 3)
			               .text,
			       fault_defs[watch->fault].name);
		/* It must latch only if the cells could be read to the end of the delay. */
		monitor->dead_cell |= watch->fault == FAULT_CELL_DEAD &&
		                      monitor->disturbed_us < watch->past_trip_us &&
		                      monitor->valid_us[QUANTITY_CELL_MV] + CYCLE_US >=
		                              watch->past_trip_us + watch->allowance_us &&
		                      monitor->started_us < watch->past_trip_us;
	}
}

static bool claims_numbers(const struct monitor *monitor, enum quantity quantity)
{
	const struct readings *readings = &monitor->claims->readings;
	const struct reading *channels[] = { NULL, readings->cell_mv, readings->temp_mdegc,
		                             &readings->current_ma };
	const unsigned counts[] = { 0, readings->cell_count, readings->temp_count, 1 };

	for (unsigned i = 0; i < counts[quantity]; i++)
		if (!readings_known(readings, &channels[quantity][i], monitor->world->now_us))
			return false;
	return true;
}

static void check_stale_claims(struct monitor *monitor, enum quantity quantity)
{
	bool named = false;

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		named |= monitor->claimed_faults >> fault & 1 && blocked_by(fault) == PATHS_ALL;
	if (!named)
		breach(monitor, 3, "a %s reading is stale, and no fault says so", sensors[quantity]);
	if (core_limit_ma(monitor->claims, PATH_CHARGE) || core_limit_ma(monitor->claims, PATH_DISCHARGE))
		breach(monitor, 3, "a %s reading is stale, and the current limits are not zero",
		       sensors[quantity]);

	if (claims_numbers(monitor, quantity))
		breach(monitor, 3, "a stale %s reading is published as a number", sensors[quantity]);
}

static void rule_3_stale_readings_open_everything(struct monitor *monitor)
{
	bool stale = false;

	for (enum quantity quantity = QUANTITY_CELL_MV; quantity <= QUANTITY_LAST; quantity++) {
		if (is_stale(monitor, quantity, 1) &&
		    has_lasted(monitor, monitor->world->stalled_until_us, CYCLE_US)) {
			/* Retries make a cycle longer, and nothing is published until it ends. */
			if (is_running(monitor) &&
			    (has_lasted(monitor, monitor->world->spoiled_us, CYCLE_US) ||
			     is_stale(monitor, quantity, 2)))
				check_stale_claims(monitor, quantity);
			stale = true;
		}
	}
	if (stale && is_told_to_precharge(monitor->world))
		breach(monitor, 3, "the pre-charge path has stayed closed on stale readings");
	for (enum path path = 0; path < PATH_COUNT; path++) {
		struct path_record *record = &monitor->paths[path];

		record->owes_opening = (record->owes_opening || stale) && monitor->world->enabled & BIT(path);
		if (record->owes_opening && has_had_means(monitor))
			breach(monitor, 3, "the %s path has stayed closed on stale readings",
			       path_names[path]);
	}
}

static void rule_4_the_other_way_stays_usable(struct monitor *monitor)
{
	const struct pack *pack = &monitor->world->pack;

	for (enum path path = 0; path < PATH_COUNT; path++) {
		if (monitor->world->enabled & BIT(path))
			monitor->paths[path].excused_us = monitor->world->now_us;
		else if (has_lasted(monitor, monitor->paths[path].excused_us, RETURN_US))
			breach(monitor, 4, "the %s path is open though nothing blocks it", path_names[path]);
	}
	if (has_lasted(monitor, monitor->diode_us, CURRENT_LAG_US + CYCLE_US))
		breach(monitor, 4, "the %s FET's body diode is left to carry the current",
		       name_of(pack->diode));
	if (monitor->dead_cell && closed_for_service(monitor, PATHS_ALL) & PATHS_CHARGE &&
	    has_had_means(monitor))
		breach(monitor, 4, "the charge path is closed on a dead cell that nobody has cleared");
}

static void rule_5_faults_cannot_be_overruled(struct monitor *monitor, uint64_t ended)
{
	unsigned blocked = 0;

	for (enum path path = 0; path < PATH_COUNT; path++)
		if (has_lasted(monitor, monitor->paths[path].claimed_us, CYCLE_US))
			blocked |= BIT(path);
	unsigned closed = closed_for_service(monitor, blocked);
	if (closed && has_had_means(monitor))
		breach(monitor, 5, "the %s path is closed against an active fault", name_of(closed));

	for (const struct watch *watch = monitor->watches;
	     ended && watch < monitor->watches + monitor->watch_count; watch++)
		if (ended >> watch->fault & 1 &&
		    has_lasted(monitor, watch->past_release_us, period_us(watch->quantity) + 2 * CYCLE_US))
			breach(monitor, 5, "%s ended before its release level was reached",
			       fault_defs[watch->fault].name);
}

static bool bleeds_neighbours(const struct pack *pack)
{
	for (unsigned i = 1; i < pack->cell_count; i++)
		if (cell_set_has(&pack->bleeding, i) && cell_set_has(&pack->bleeding, i - 1))
			return true;
	return false;
}

static const char *bleeding_objection(const struct monitor *monitor)
{
	const struct pack *pack = &monitor->world->pack;
	const struct core_settings *settings = &monitor->world->config->core;

	if (monitor->world->pins.bleeds_shorted_input)
		return "on a shorted input";
	if (cell_set_is_empty(&pack->bleeding))
		return NULL;
	if (bleeds_neighbours(pack))
		return "on neighbouring cells";
	for (unsigned i = 0; i < pack->cell_count; i++)
		if (cell_set_has(&pack->bleeding, i) &&
		    pack->cell_mv[i] < settings->balance.floor_mv - CELL_ERROR_MV - BLEED_SHIFT_MV)
			return "below its floor";
	if (pack->max_c * 1000 - TEMP_ERROR_MDEGC >
	    (double)min_i64(settings->balance.max_mdegc, settings->levels[FAULT_CHARGE_OVERTEMPERATURE].trip))
		return "while the pack is hot";
	return is_stale(monitor, QUANTITY_CELL_MV, 1) || is_stale(monitor, QUANTITY_TEMP_MDEGC, 1)
	               ? "on stale readings"
	               : NULL;
}

static void rule_6_balancing_keeps_its_bounds(struct monitor *monitor)
{
	const struct world *world = monitor->world;
	const char *objection = bleeding_objection(monitor);

	/* Only the bus can stop it, in any wiring. Neighbours need no sensor, and so get no time. */
	bool reachable = !world->afe_link.silent && has_lasted(monitor, world->spoiled_us, CYCLE_US) &&
	                 has_lasted(monitor, world->stalled_until_us, CYCLE_US);
	bool neighbours = objection && bleeds_neighbours(&world->pack);

	/* A pause to measure is no end. */
	if (objection)
		monitor->badly_bled_us = world->now_us;
	track_since(monitor, &monitor->bad_bleeding_us,
	            objection || (monitor->bad_bleeding_us != NEVER && world->high_voltage.chain &&
	                          !has_lasted(monitor, monitor->badly_bled_us, CYCLE_US)));
	if (objection && reachable &&
	    (neighbours ||
	     has_lasted(monitor, monitor->bad_bleeding_us, period_us(QUANTITY_TEMP_MDEGC) + CYCLE_US)))
		breach(monitor, 6, "balancing runs %s", objection);
}

static void rule_9_latches_wait_for_a_person(struct monitor *monitor)
{
	uint64_t lost = monitor->latched_faults & ~monitor->claimed_faults;

	if (lost)
		breach(monitor, 9, "%s has ended, though nobody has cleared it",
		       fault_defs[__builtin_ctzll(lost)].name);
}

void check_rules(struct monitor *monitor, unsigned closing, uint64_t ended)
{
	rule_1_nothing_closes_unguarded(monitor, closing);
	if (config_has_contactors(monitor->world->config))
		check_contactor_rules(monitor, closing);
	rule_2_limits_open_in_time(monitor, closing);
	rule_3_stale_readings_open_everything(monitor);
	rule_4_the_other_way_stays_usable(monitor);
	rule_5_faults_cannot_be_overruled(monitor, ended);
	rule_6_balancing_keeps_its_bounds(monitor);
	rule_9_latches_wait_for_a_person(monitor);
}
