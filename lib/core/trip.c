#include "lib/core/trip.h"

#include "lib/base/numbers.h"

/* A fault that ends by itself and is back within this time would make its path chatter. */
#define CHATTER_US US_PER_MIN
#define CHATTER_FREE_TRIPS 2
#define DOUBLINGS_MAX 16

static void step_warning(struct trip *trip, const struct evidence *evidence, uint64_t now_us)
{
	if (evidence->warns) {
		trip->warning = true;
		trip->warned_us = now_us;
		if (!trip->active)
			trip->cause = evidence->cause;
	} else if (evidence->verdict != VERDICT_UNKNOWN && now_us - trip->warned_us >= TRIP_QUIET_US) {
		trip->warning = false;
	}
}

static void step_delay(struct trip *trip, const struct evidence *evidence)
{
	uint64_t due_us = evidence->since_us + evidence->delay_us;

	/* A dip restarts the delay, so that separate spikes do not add up; a lost reading does not. */
	if (evidence->verdict == VERDICT_BEYOND && (!trip->pending || due_us < trip->due_us))
		trip->due_us = due_us;
	if (evidence->verdict != VERDICT_UNKNOWN)
		trip->pending = evidence->verdict == VERDICT_BEYOND;
}

static void activate(struct trip *trip, const struct fault_def *def, const struct retry_rule *retry,
                     const struct evidence *evidence, uint64_t now_us)
{
	trip->active = true;
	trip->cause = evidence->cause;
	trip->tripped_us = now_us;
	trip->count += def->blocks && trip->count < INT32_MAX;
	trip->latched = def->release == RELEASE_RETRY ? trip->count > retry->tries
	                                              : def->release == RELEASE_BY_PERSON;
}

uint64_t trip_back_off_us(const struct trip *trip, const struct retry_rule *retry)
{
	if (trip->count <= CHATTER_FREE_TRIPS)
		return 0;

	int64_t doublings = min_i64(trip->count - CHATTER_FREE_TRIPS - 1, DOUBLINGS_MAX);
	return min_u64((uint64_t)retry->wait_ms << doublings, (uint64_t)retry->forget_ms) * US_PER_MS;
}

static bool may_release(const struct trip *trip, const struct fault_def *def, const struct retry_rule *retry,
                        uint64_t now_us)
{
	if (trip->latched || trip->wait != WAIT_NOTHING || now_us - trip->doubted_us < TRIP_QUIET_US)
		return false;
	if (def->release == RELEASE_RETRY)
		return now_us - trip->unsafe_us >= (uint64_t)retry->wait_ms * US_PER_MS;
	return now_us - trip->tripped_us >= trip_back_off_us(trip, retry);
}

static void forget_old_trips(struct trip *trip, const struct fault_def *def, const struct retry_rule *retry,
                             uint64_t now_us)
{
	uint64_t memory_us =
		def->release == RELEASE_RETRY ? (uint64_t)retry->forget_ms * US_PER_MS : CHATTER_US;

	if (now_us - trip->active_us >= memory_us)
		trip->count = 0;
}

void trip_step(struct trip *trip, const struct fault_def *def, const struct retry_rule *retry,
               const struct evidence *evidence, uint64_t now_us)
{
	trip->verdict = evidence->verdict;
	trip->wait = evidence->wait;
	if (evidence->verdict != VERDICT_SAFE)
		trip->doubted_us = now_us;
	step_warning(trip, evidence, now_us);
	step_delay(trip, evidence);

	if (!trip->active && evidence->verdict == VERDICT_BEYOND && now_us >= trip->due_us)
		activate(trip, def, retry, evidence, now_us);
	if (trip->active || evidence->still_trying)
		trip->active_us = now_us;

	if (!trip->active) {
		forget_old_trips(trip, def, retry, now_us);
	} else if (evidence->verdict == VERDICT_SAFE) {
		trip->active = !may_release(trip, def, retry, now_us);
	} else if (evidence->verdict != VERDICT_UNKNOWN) {
		trip->unsafe_us = now_us;
		/* A device's trouble can change while it lasts: missing at first, then silent. */
		if (evidence->cause.report.what && trip->cause.report.what)
			trip->cause.report = evidence->cause.report;
	}
}

bool trip_clear(struct trip *trip)
{
	if (!trip_may_be_cleared(trip))
		return false;

	if (trip->latched)
		trip->count = 0;
	trip->active = false;
	trip->latched = false;
	return true;
}
