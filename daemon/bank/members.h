/* What a rack makes of its members' registers. Pure. */
#pragma once

#include "daemon/bank/pollers.h"
#include "lib/core/bank.h"
#include "lib/status/status.h"

/* One member, in each of the forms that it is needed in. */
struct members {
	struct member for_core[MEMBERS_MAX];
	struct status_members published;
	struct member_extras {
		uint64_t faults, warnings;
		bool awaited; /* it is starting, or has yet to be asked */
		int32_t on[PATH_COUNT];
		int32_t simulated, needs_clear, soc_bound_permille, remaining_mwh;
		int32_t temp_mean_mdegc, health_percent, cycles;
	} extras[MEMBERS_MAX];
};

void members_read(const struct config *config, const struct poll *polls, uint64_t now_us,
                  struct members *ret);
