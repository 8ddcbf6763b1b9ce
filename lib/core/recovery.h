/* What a fault waits for besides its cause being gone, since opening a path hides most causes. */
#pragma once

#include "lib/core/trip.h"

struct recovery {
	/* Undervoltage */
	uint64_t loaded_until_us;   /* a trip before then is under load */
	uint64_t forgiven_until_us; /* a trip before then follows a release that had no recharge */
	bool under_load;            /* it tripped so, and the pack has not been recharged since */
	bool relapsed;
	int64_t recharged_nc;

	/* Overcurrent and short circuit */
	bool looking; /* for the load, which takes both FETs off */
	bool load_gone;
	uint64_t look_us; /* when the last look began */
};

void recovery_step(struct recovery *recovery, const struct moment *now, const struct trip *trips);

/* What an active fault still has to wait for. */
enum wait recovery_wait(const struct recovery *recovery, const struct moment *now, enum fault fault);

/* Whether undervoltage waits for a recharge; and, before the first step, to go on with an earlier run's wait.
 */
bool recovery_awaits_recharge(const struct recovery *recovery, const struct trip *trips);
void recovery_resume(struct recovery *recovery, struct trip *trips, uint64_t now_us);
