/* A contactor: its contacts follow the coil late, or not at all. */
#pragma once

#include "lib/base/macros.h"

#define CONTACTOR_PULL_IN_US (30 * US_PER_MS)
#define CONTACTOR_RELEASE_US (12 * US_PER_MS)

enum contactor_health {
	CONTACTOR_SOUND,
	CONTACTOR_WELDED,
	CONTACTOR_DEAD, /* its coil has no supply */
};

struct contactor_emu {
	enum contactor_health health;
	bool coil, pulled_in;
	uint64_t moves_us; /* while those two differ */
};

/* Returns whether the contacts are closed. */
static inline bool contactor_emu_step(struct contactor_emu *emu, bool coil, uint64_t now_us)
{
	coil &= emu->health != CONTACTOR_DEAD;
	if (coil != emu->coil)
		emu->moves_us = now_us + (coil ? CONTACTOR_PULL_IN_US : CONTACTOR_RELEASE_US);
	emu->coil = coil;
	if (now_us >= emu->moves_us)
		emu->pulled_in = coil;
	return emu->pulled_in || emu->health == CONTACTOR_WELDED;
}

static inline uint64_t contactor_emu_next_event_us(const struct contactor_emu *emu)
{
	return emu->coil == emu->pulled_in ? NEVER : emu->moves_us;
}
