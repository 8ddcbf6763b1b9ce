/* What must outlast a restart or a power cut, and be known again before any path closes. */
#pragma once

#include "lib/core/core.h"

/* Without padding, so that two can be compared as bytes. */
struct kept {
	struct kept_latch {
		int32_t latched;
		int32_t channel, value; /* of its cause, if that was a reading */
	} latches[FAULT_COUNT];
	unsigned held, held_remotely;
	unsigned barred; /* paths that the next bmsd must not find closed and take for being in service */
	int32_t shipped, awaits_recharge;
	int32_t cooling; /* the contactors' pre-charge resistor */
};

struct kept kept_of(const struct core *core);

/* Before the first step. */
void kept_restore(struct core *core, const struct kept *kept);

/* The paths that it keeps open. */
unsigned kept_blocked(const struct kept *kept);

static inline bool kept_equals(const struct kept *a, const struct kept *b)
{
	return memcmp(a, b, sizeof(*a)) == 0;
}
