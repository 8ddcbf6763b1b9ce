#include "lib/core/core.h"

#include "lib/base/numbers.h"

/* However fast a client clears a chip's trip, the FET gets this long before it meets the cause again. */
#define RECLOSE_US US_PER_S

void core_init(struct core *core, const struct core_settings *settings, struct sample_timing timing,
               uint64_t now_us)
{
	*core = (struct core){ .settings = *settings, .due_us = NEVER };
	readings_init(&core->readings, settings, timing, now_us);
}

static void step_fault(struct core *core, enum fault fault, const struct sample *sample, uint64_t now_us)
{
	const struct fault_def *def = &fault_defs[fault];
	struct evidence evidence = evidence_gather(fault, &core->settings, &core->readings, sample, now_us);

	trip_step(&core->trips[fault], def, &core->settings.retry, &evidence, now_us);
	if (!sample->reports[fault].what || def->release != RELEASE_RETRY)
		return;
	for (enum path path = 0; path < PATH_COUNT; path++)
		if (def->blocks & BIT(path))
			core->reported_us[path] = now_us;
}

static bool diode_is_loaded(const struct core *core, enum path path)
{
	const struct readings *readings = &core->readings;
	int32_t other_way_ma = path == PATH_CHARGE ? -readings->current_ma.value : readings->current_ma.value;

	/* Current from before a chip's trip says nothing: a short may have followed the charger. */
	return readings->surveys[QUANTITY_CURRENT_MA].all_live && other_way_ma >= core->settings.diode_ma &&
	       readings_current_since_us(readings) >= core->reported_us[path] + readings->timing.gap_us;
}

static struct switching_inputs switching_inputs(const struct core *core, const struct sample *sample,
                                                uint64_t now_us)
{
	struct switching_inputs inputs = {
		.must_open = sample->afe == AFE_UNARMED,
		.may_close = sample->afe == AFE_ARMED && readings_all_live(&core->readings),
		.closed = sample->closed,
		.blocked = core->held,
	};

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		if (core->trips[fault].active)
			inputs.blocked |= fault_defs[fault].blocks;
		if (core->trips[fault].pending)
			inputs.doubted |= fault_defs[fault].blocks;
		if (sample->reports[fault].what && fault_has_level(fault))
			inputs.closed &= ~fault_defs[fault].blocks; /* the chip has just opened it */
	}
	for (enum path path = 0; path < PATH_COUNT; path++) {
		if (now_us < core->reported_us[path] + RECLOSE_US)
			inputs.doubted |= BIT(path);
		if (diode_is_loaded(core, path))
			inputs.diode_loaded |= BIT(path);
	}
	return inputs;
}

static uint64_t next_due_us(const struct core *core, uint64_t now_us)
{
	uint64_t due_us = NEVER;

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		const struct trip *trip = &core->trips[fault];

		if (trip->pending && !trip->active && trip->due_us > now_us)
			due_us = min_u64(due_us, trip->due_us);
	}
	for (enum quantity quantity = QUANTITY_CELL_MV; quantity < QUANTITY_COUNT; quantity++)
		if (core->readings.surveys[quantity].stale_us > now_us)
			due_us = min_u64(due_us, core->readings.surveys[quantity].stale_us);
	return due_us;
}

void core_step(struct core *core, const struct sample *sample, uint64_t now_us)
{
	readings_update(&core->readings, sample, now_us);
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		step_fault(core, fault, sample, now_us);

	struct switching_inputs inputs = switching_inputs(core, sample, now_us);
	core->switching = switching_step(core->switching.allowed, &inputs);
	core->due_us = next_due_us(core, now_us);
}

enum request_result core_request(struct core *core, struct request request)
{
	switch (request.kind) {
	case REQUEST_HOLD:
		core->held |= BIT(request.path);
		break;
	case REQUEST_RELEASE:
		core->held &= ~BIT(request.path);
		break;
	case REQUEST_CLEAR:
		if (!trip_clear(&core->trips[request.fault]))
			return REQUEST_CAUSE_REMAINS;
		break;
	}
	return REQUEST_DONE;
}

int32_t core_limit_ma(const struct core *core, enum path path)
{
	return core->switching.allowed & BIT(path) ? core->settings.ratings[path].limit_ma : 0;
}

int32_t core_limit_mv(const struct core *core, enum path path)
{
	return core->settings.ratings[path].cell_mv * core->settings.cell_count;
}
