#include "lib/core/trip.h"

static void step_warning(struct trip *trip, const struct evidence *evidence, uint64_t now_us)
{
	if (evidence->warns) {
		trip->warning = true;
		trip->warned_us = now_us;
		if (!trip->active)
			trip->cause = evidence->cause;
	} else if (now_us - trip->warned_us >= TRIP_QUIET_US) {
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
                     const struct evidence *evidence)
{
	trip->active = true;
	trip->cause = evidence->cause;
	if (def->release == RELEASE_RETRY)
		trip->latched = ++trip->count > retry->tries;
	else
		trip->latched = def->release == RELEASE_BY_PERSON;
}

static bool may_release(const struct trip *trip, const struct fault_def *def, const struct retry_rule *retry,
                        uint64_t now_us)
{
	if (trip->latched || now_us - trip->doubted_us < TRIP_QUIET_US)
		return false;
	return def->release != RELEASE_RETRY ||
	       now_us - trip->unsafe_us >= (uint64_t)retry->wait_ms * US_PER_MS;
}

void trip_step(struct trip *trip, const struct fault_def *def, const struct retry_rule *retry,
               const struct evidence *evidence, uint64_t now_us)
{
	trip->verdict = evidence->verdict;
	if (evidence->verdict != VERDICT_SAFE)
		trip->doubted_us = now_us;
	step_warning(trip, evidence, now_us);
	step_delay(trip, evidence);

	if (!trip->active && evidence->verdict == VERDICT_BEYOND && now_us >= trip->due_us)
		activate(trip, def, retry, evidence);

	if (!trip->active) {
		if (now_us - trip->unsafe_us >= (uint64_t)(retry->wait_ms + retry->forget_ms) * US_PER_MS)
			trip->count = 0;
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
	if (trip->active && trip->verdict != VERDICT_SAFE)
		return false;

	if (trip->latched)
		trip->count = 0;
	trip->active = false;
	trip->latched = false;
	return true;
}
