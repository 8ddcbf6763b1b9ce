/* Steps the core by hand, from a pack in service, with samples that no simulated chip would give. */
#pragma once

#include "tests/unit/support.h"

#define CELL_MV 3800
#define VALID(value) ((struct measurement){ (value), QUALITY_VALID })

static struct core core;
static uint64_t now_us;

static inline void begin(struct config config)
{
	core = rig_started(config)->cycle.state.core;
	now_us = core.stepped_us;
}

static inline int32_t stack_mv(void)
{
	return CELL_MV * core.settings.cell_count;
}

/* A resting pack whose switches have done as they were told. */
static inline struct sample healthy(void)
{
	struct sample sample = { AFE_ARMED, .current_ma = VALID(0), .terminal_mv = VALID(stack_mv()),
		                 .closed = switching_closed(core.switching),
		                 .coils = switching_coils(core.switching) };

	for (unsigned i = 0; i < core.readings.cell_count; i++)
		sample.cell_mv[i] = VALID(CELL_MV);
	for (unsigned i = 0; i < core.readings.temp_count; i++)
		sample.temp_mdegc[i] = VALID(25000);
	return sample;
}

/* For so long, with healthy samples to which `change` is done, as in: sample.absent = true. */
#define RUN_MS(ms, change)                                                                                   \
	for (uint64_t end_us = now_us + (ms)*US_PER_MS; now_us < end_us;) {                                  \
		struct sample sample = healthy();                                                            \
		(void)(change);                                                                              \
		core_step(&core, &sample, now_us += 50 * US_PER_MS);                                         \
	}

static inline void ask(struct request request)
{
	assert_int_equal(core_request(&core, request, now_us), REQUEST_DONE);
}

static inline bool has(enum fault fault)
{
	return core.trips[fault].active;
}
