/* Every decision about the pack. No I/O, clock, log or allocation: a sample and the time go in. */
#pragma once

#include "lib/core/balance.h"
#include "lib/core/contactors.h"
#include "lib/core/limits.h"
#include "lib/core/precharge.h"
#include "lib/core/recovery.h"
#include "lib/core/request.h"
#include "lib/core/ship.h"
#include "lib/core/standby.h"
#include "lib/core/stuck.h"

/* Plain data, so that a copy is a snapshot. */
struct core {
	struct core_settings settings; /* may be replaced between steps, but for the counts of sensors */
	struct front_end front_end;
	struct readings readings;

	struct trip trips[FAULT_COUNT];
	uint64_t reported_us[PATH_COUNT]; /* when a device last tripped each path, for a cause now hidden */
	struct stuck stuck;
	struct recovery recovery;
	unsigned held, held_by_console; /* paths that are kept open */
	unsigned held_remotely;         /* of the former, those that only a field bus has asked for */
	bool absent;                    /* from its place in the load */
	unsigned blocked;               /* for any of these reasons, at the last step */
	unsigned waiting;               /* open paths that may not close until PACK+ is near the stack */

	unsigned on_trial; /* paths that were found closed, until every sensor has spoken */
	uint64_t trial_ends_us;
	unsigned unopened; /* paths that should be open, and cannot be reached */

	struct precharge precharge;
	struct standby standby;
	struct ship ship;
	struct contactors contactors;
	struct switching switching;

	struct balance balance;
	struct charging charging;
	struct limits limits;

	uint64_t stepped_us;
	uint64_t due_us; /* when another step is needed, whatever the front end has; NEVER if none is */
};

void core_init(struct core *core, const struct core_settings *settings, const struct front_end *front_end,
               uint64_t now_us);
void core_step(struct core *core, const struct sample *sample, uint64_t now_us);

/* Moves no switch: the next step does, by the same rules as ever. */
enum request_result core_request(struct core *core, struct request request, uint64_t now_us);

static inline unsigned core_held(const struct core *core)
{
	return core->held | core->held_by_console;
}

/* The paths that active faults block. */
unsigned core_faulted(const struct core *core);

/* The paths on which a fault's delay is running, or has run. */
unsigned core_doubted(const struct core *core);

/* The paths that a charger or a load may count on, though they may be open until it comes. */
unsigned core_serving(const struct core *core);

/* What a charger or a load may draw now, as an amount. */
int32_t core_limit_ma(const struct core *core, enum path path);
int32_t core_limit_mv(const struct core *core, enum path path);
