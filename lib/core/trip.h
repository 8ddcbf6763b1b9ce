/* The life of one fault: warning, delay, trip, and release, retry or latch. */
#pragma once

#include "lib/core/evidence.h"

/* How long a cause must stay away before a fault releases or a warning ends. */
#define TRIP_QUIET_US US_PER_S

struct trip {
	bool warning;
	bool pending; /* past the level, with the delay still running */
	bool active;
	bool latched; /* waits for a person */
	enum verdict verdict;
	enum wait wait;
	struct cause cause;             /* as it was at the trip, or as it is for a warning */
	int32_t count;                  /* trips in quick succession */
	uint64_t due_us;                /* pending: when the delay ends */
	uint64_t tripped_us, active_us; /* the first and the last cycle of the latest trip */
	uint64_t warned_us;             /* the last cycle that gave reason to warn */
	uint64_t doubted_us;            /* the last cycle that did not find it safe */
	uint64_t unsafe_us;             /* active: the last cycle that found the cause still there */
};

void trip_step(struct trip *trip, const struct fault_def *def, const struct retry_rule *retry,
               const struct evidence *evidence, uint64_t now_us);

/* How long a fault that ends by itself lasts at least: longer each time that it comes straight back. */
uint64_t trip_back_off_us(const struct trip *trip, const struct retry_rule *retry);

/* Not unless the cause is known to have gone, and the FETs have cooled. */
static inline bool trip_may_be_cleared(const struct trip *trip)
{
	return !trip->active || (trip->verdict == VERDICT_SAFE && trip->wait != WAIT_COOLING);
}

/* A person's request. Fails, changing nothing, unless it may be. */
bool trip_clear(struct trip *trip);
