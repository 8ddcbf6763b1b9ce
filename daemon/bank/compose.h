/* A rack's status, from its members and what the core has made of them. Pure. */
#pragma once

#include "daemon/bank/members.h"

/* All of a rack. All zeros to begin with. */
struct bank_state {
	struct members members;
	struct bank bank;
	bool begun; /* every member has had its chance to come into service */
	uint64_t started_us;
};

/* outside: the interfaces' warnings. */
void bank_compose(struct bank_state *state, const struct config *config, const struct poll *polls,
                  const struct report *outside, uint64_t now_us, struct status *ret);

/* warnings.c, as part of that. */
void bank_compose_faults(const struct bank_state *state, const struct report *outside, struct status *status);
