/* What the rules are judged on: the timing allowed, and the record that monitor.c keeps. */
#pragma once

#include "lib/base/numbers.h"
#include "sim/scenario/monitor.h"

/* The longest wait between cycles, and a cycle's own time on the bus. */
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

static inline void track_since(const struct monitor *monitor, uint64_t *since_us, bool holds)
{
	*since_us = holds ? min_u64(*since_us, monitor->world->now_us) : NEVER;
}

static inline bool has_lasted(const struct monitor *monitor, uint64_t since_us, uint64_t duration_us)
{
	return since_us != NEVER && monitor->world->now_us > since_us + duration_us;
}

/* Which way each fault must block, by its name. */
unsigned blocked_by(enum fault fault);

uint64_t stale_limit_us(const struct monitor *monitor, enum quantity quantity);
bool is_stale(const struct monitor *monitor, enum quantity quantity, unsigned cycles); /* for so many */

/* excuses.c. The paths that may be open for a reason other than a fault or a limit. */
unsigned excused_paths(struct monitor *monitor);

/* rules.c. closing: paths that have closed in this step. ended: faults no longer published, a bit each. */
void check_rules(struct monitor *monitor, unsigned closing, uint64_t ended);
