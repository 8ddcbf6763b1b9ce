/* Every decision about the pack. No I/O, clock, log or allocation: a sample and the time go in. */
#pragma once

#include "lib/core/request.h"
#include "lib/core/switching.h"
#include "lib/core/trip.h"

/* Plain data, so that a copy is a snapshot. */
struct core {
	struct core_settings settings;
	struct readings readings;
	struct trip trips[FAULT_COUNT];
	unsigned held;                    /* paths that a client keeps open */
	uint64_t reported_us[PATH_COUNT]; /* when a device last tripped each path, for a cause now hidden */
	struct switching switching;
	uint64_t due_us; /* when a delay ends, so that another step is needed; NEVER if none runs */
};

void core_init(struct core *core, const struct core_settings *settings, struct sample_timing timing,
               uint64_t now_us);
void core_step(struct core *core, const struct sample *sample, uint64_t now_us);

/* Moves no switch: the next step does, by the same rules as ever. */
enum request_result core_request(struct core *core, struct request request);

/* What a charger or a load may draw now, as an amount. */
int32_t core_limit_ma(const struct core *core, enum path path);
int32_t core_limit_mv(const struct core *core, enum path path);
