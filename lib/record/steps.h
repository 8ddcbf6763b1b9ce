/* All that goes into the core and comes out of it, as tables. A recording is made of these. */
#pragma once

#include "lib/core/core.h"
#include "lib/record/fields.h"

/* It rises when a name in steps.c changes its meaning. Names may be added freely. */
#define RECORDING_FORMAT 1

struct decisions {
	uint64_t faults; /* a bit for each that is active and blocks a path */
	unsigned closed; /* paths */
	enum precharge_use precharge;
	unsigned poles;
	struct cell_set bleed;
	int32_t limit_ma[PATH_COUNT];
	int32_t charge_limit_mv;
};

struct sample_step {
	uint64_t us;
	uint64_t reported; /* a bit for each of the sample's reports, whose words are not kept */
	struct sample sample;
	struct decisions decided;
};

struct request_step {
	uint64_t us;
	struct request request;
};

/* Of struct core: all that one step hands on to the next. */
extern const struct field state_fields[];
extern const struct field front_end_fields[];
extern const struct field sample_fields[];
extern const struct field request_fields[];

static inline struct layout layout_for(const struct field *fields, const struct core_settings *settings)
{
	return (struct layout){ fields, (unsigned)settings->cell_count, (unsigned)settings->temp_count };
}

struct decisions decisions_of(const struct core *core);
