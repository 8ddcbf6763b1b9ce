/* What chargers and loads are asked to keep to, so that those which obey never trip a fault. */
#pragma once

#include "lib/core/charging.h"

enum limiter {
	LIMITER_SETTING, /* the configured current, or the phase's voltage */
	LIMITER_READING, /* the worst reading for a fault */
	LIMITER_PATH,    /* it is out of service */
	LIMITER_RISING,  /* nothing, but it has yet to get back up */
	LIMITER_FALLING, /* the setting, which it has yet to get down to */
};

struct limit {
	int64_t thousandths; /* of a milliampere or millivolt, since a ramp goes in small steps */
	enum limiter by;
	enum fault fault; /* for LIMITER_READING */
};

struct limits {
	struct limit current[PATH_COUNT]; /* as amounts */
	struct limit voltage[PATH_COUNT]; /* of the pack */
	int32_t headroom[FAULT_COUNT];    /* of each taper, eased */
	unsigned wariness[PATH_COUNT];    /* 1 once a cell has tapered the path, and 1 more each time that it
	                                     hunts */
	bool rose[PATH_COUNT];            /* the last time that its current limit moved */
	int32_t blind_mv;                 /* a little above the last good pack voltage, without its sag */
	int32_t ceiling_ma[PATH_COUNT];   /* what a path that is in service could take at once */
	int32_t ceiling_mv;               /* the charge voltage that the cells allow, whatever the phase */
	bool begun;
	unsigned served; /* paths that have been in service since the start */
};

void limits_init(struct limits *limits, const struct core_settings *settings);

/* serving: the paths that may carry current. blocked: those that a fault or a hold keeps from it. */
void limits_step(struct limits *limits, const struct moment *now, const struct charging *charging,
                 unsigned serving, unsigned blocked);

struct ramp {
	int32_t cells, stack_mv;
	uint64_t elapsed_us;
	bool may_discharge;
};

/* Moves a voltage limit towards another. */
void limit_ramp(struct limit *limit, struct limit wanted, struct ramp ramp);

static inline int32_t limit_value(const struct limit *limit)
{
	return (int32_t)(limit->thousandths / 1000);
}
