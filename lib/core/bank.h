/* A rack of packs in parallel, as one battery. It moves no switch: each pack protects itself. */
#pragma once

#include "lib/core/limits.h"
#include "lib/core/ups.h"

/* What a member has last said. All zeros is one that is silent. */
struct member {
	bool heard;
	bool counts; /* its charge is of use now, or will be once the bus comes to its voltage */
	struct measurement pack_mv, current_ma, remaining_mah, full_mah;
	enum charge_phase phase;
	struct member_path {
		bool serves;
		int32_t ceiling_ma, limit_mv;
	} paths[PATH_COUNT];
	int32_t ceiling_mv;
	struct measurement mains;
	bool low;
	bool warns; /* of a limit that ends its discharge */
};

/* LIMITER_READING is a member, which `member` then gives, from 0. */
struct bank_limit {
	struct limit limit;
	unsigned member;
};

/* All zeros to begin with. */
struct bank {
	unsigned serving; /* paths */
	struct measurement pack_mv, current_ma, remaining_mah, full_mah, permille, to_empty_min, to_full_min;
	enum flow flow;
	enum charge_phase phase;
	struct bank_limit current[PATH_COUNT], voltage[PATH_COUNT];
	struct ups ups;

	unsigned served;                            /* paths that have been in service since the start */
	int64_t excess_ua[PATH_COUNT][MEMBERS_MAX]; /* what each carries beyond its share, smoothed */
	int32_t rated_ma[MEMBERS_MAX];              /* the highest discharge limit that each has had */
	int64_t mean_ua;                            /* the current, smoothed */
	int32_t blind_mv;                           /* a little above the last voltage known */
	uint64_t mixed_us;                          /* for which some members have floated, and others not */
	uint64_t stepped_us;
};

struct bank_inputs {
	const struct core_settings *settings;
	const struct member *members;
	unsigned count;
	int32_t sharing_percent;
	bool starting; /* not every member has had its chance to come into service */
	uint64_t us;
};

void bank_step(struct bank *bank, const struct bank_inputs *inputs);

/* bank-limits.c, as part of that. */
void bank_step_limits(struct bank *bank, const struct bank_inputs *inputs, uint64_t elapsed_us);

/* Whether a member is on its way out of the discharge. */
static inline bool bank_is_fading(const struct bank *bank, const struct member *members, unsigned index)
{
	return members[index].warns ||
	       members[index].paths[PATH_DISCHARGE].ceiling_ma <= bank->rated_ma[index] * INT64_C(9) / 10;
}

/* Moves a smoothed value, in thousandths, towards another. */
static inline int64_t bank_smooth(int64_t thousandths, int64_t towards, uint64_t elapsed_us)
{
	return thousandths + (towards * 1000 - thousandths) * (int64_t)(elapsed_us / US_PER_MS) / 10000;
}
