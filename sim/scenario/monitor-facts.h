/* What the rules are judged on: the timing allowed, and the record that monitor.c keeps. */
#pragma once

#include "lib/base/numbers.h"
#include "lib/base/text.h"
#include "sim/scenario/monitor.h"

/* The longest wait between cycles, and a cycle's own time on the bus. A chain is held to the same times. */
#define CYCLE_US (310 * US_PER_MS)

#define CELL_ERROR_MV 10.0
#define TEMP_ERROR_MDEGC 1000.0

/* The FETs' sensors count among the temperatures. */
#define QUANTITY_LAST QUANTITY_CURRENT_MA

/* A sensor's update period, on a chip whose clock is 3.5 % slow. */
static inline uint64_t period_us(enum quantity quantity)
{
	return (quantity == QUANTITY_TEMP_MDEGC || quantity == QUANTITY_FET_MDEGC ? 2070 : 259) * US_PER_MS;
}

/* A mean can hide a change of direction for one window, and show it only at the end of the next. */
#define CURRENT_LAG_US (2 * period_us(QUANTITY_CURRENT_MA) + CYCLE_US)

/* Time for the slowest sensor to say that all is well, and for the wait after a trip. */
#define RETURN_US (5 * US_PER_S)

static inline void track_since(const struct monitor *monitor, uint64_t *since_us, bool holds)
{
	*since_us = holds ? min_u64(*since_us, monitor->world->now_us) : NEVER;
}

static inline bool has_lasted(const struct monitor *monitor, uint64_t since_us, uint64_t duration_us)
{
	return since_us != NEVER && monitor->world->now_us > since_us + duration_us;
}

/* A contactor is judged by its coil, as a welded one cannot be helped. */
static inline bool is_told_to_precharge(const struct world *world)
{
	return config_has_contactors(world->config) ? world->lines[WORLD_PRECHARGE]
	                                            : world->pack.terminals.precharging;
}

/* Which way each fault must block, by its name. */
unsigned blocked_by(enum fault fault);
unsigned blocked_by_any(uint64_t faults); /* a bit for each */

uint64_t stale_limit_us(const struct monitor *monitor, enum quantity quantity);
bool is_stale(const struct monitor *monitor, enum quantity quantity, unsigned cycles); /* for so many */

/* excuses.c. The paths that may be open for a reason other than a fault or a limit. */
unsigned excused_paths(struct monitor *monitor);

/* How much farther PACK+ is from the cells than a pack in parallel may close on; and how well that is known.
 */
double bus_mismatch_mv(const struct world *world);

static inline double bus_error_mv(const struct world *world)
{
	return world->pack.cell_count * CELL_ERROR_MV;
}

/* contactor-rules.c. Returns the paths that may be open. excused: one of them may be, for no fault or limit.
 */
unsigned contactors_record(struct monitor *monitor, uint64_t faults, uint64_t near_faults, bool excused);
void contactors_record_init(struct contactors_record *record);
unsigned contactors_closed_for_service(const struct monitor *monitor, unsigned blocked);
void check_contactor_rules(struct monitor *monitor, unsigned closing);

/* Only the first counts. */
void PRINTF_LIKE(3, 4) breach(struct monitor *monitor, int rule, const char *format, ...);

/* rules.c. closing: paths that have closed in this step. ended: faults no longer published, a bit each. */
void check_rules(struct monitor *monitor, unsigned closing, uint64_t ended);
