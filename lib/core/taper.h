/*
 * How much of its rated current a path may carry as a reading nears a fault's level. Each taper has an end,
 * short of the trip, and begins a span before that.
 */
#pragma once

#include "lib/core/moment.h"

#define SHARE_WHOLE 1000000

/* Current limits taper for every fault that has a level and ends by itself. */
static inline bool fault_has_taper(enum fault fault)
{
	return fault_has_level(fault) && fault_defs[fault].release == RELEASE_BY_ITSELF;
}

/* In the unit of the fault's quantity. The headroom is the worst reading's, and negative past the end. */
int32_t taper_end(enum fault fault, const struct core_settings *settings);
int32_t taper_span(enum fault fault, const struct core_settings *settings);
int32_t taper_headroom(enum fault fault, const struct moment *now);

static inline bool taper_has_begun(enum fault fault, const struct moment *now)
{
	return taper_headroom(fault, now) <= taper_span(fault, now->settings);
}

/*
 * A lower limit brings the reading back, which must not raise the limit again. So what counts is a headroom
 * that shrinks at once, but grows only beyond some play, which the caller may double.
 */
int32_t taper_ease(enum fault fault, const struct moment *now, int32_t eased_before, unsigned doublings);

/* Out of SHARE_WHOLE. */
int32_t taper_share(enum fault fault, const struct core_settings *settings, int32_t headroom);
