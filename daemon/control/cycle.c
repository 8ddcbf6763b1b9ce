#include "daemon/control/cycle.h"

#include <errno.h>

#include "lib/base/numbers.h"

bool cycle_check_config(const struct config *config, struct complaints *complaints)
{
	unsigned before = complaints->count;

	config_check(config, complaints);
	afe_check(config, complaints);
	return complaints->count == before;
}

int cycle_init(struct cycle *cycle, const struct config *config, struct hal *hal, enum hal_claim claim)
{
	*cycle = (struct cycle){ .config = config, .hal = hal, .afe = afe_new(config, hal, claim) };
	if (!cycle->afe)
		return -ENOMEM;

	cycle->state.started_us = cycle->state.taken_us = hal_now_us(hal);
	core_init(&cycle->state.core, &config->core, cycle->afe->timing, cycle->state.taken_us);
	switches_init(&cycle->switches, config, cycle->afe, hal);
	bq34z100_init(&cycle->gauge, config, hal);
	return 0;
}

struct safe_state cycle_finish(struct cycle *cycle)
{
	struct safe_state state = switches_make_safe(&cycle->switches);

	if (state.afe.what)
		state.afe.device = cycle->config->afe.device;
	bq34z100_close(&cycle->gauge);
	cycle->afe->ops->free(cycle->afe);
	return state;
}

enum request_result cycle_request(struct cycle *cycle, struct request request)
{
	return core_request(&cycle->state.core, request);
}

void cycle_run(struct cycle *cycle, uint64_t now_us)
{
	struct snapshot *state = &cycle->state;
	struct sample *sample = &cycle->sample;

	*sample = (struct sample){ .closed = state->closed,
		                   .reports[FAULT_SWITCH_CONTROL] = cycle->switches.trouble };
	bq34z100_report(&cycle->gauge, sample);
	cycle->afe->ops->sample(cycle->afe, now_us, sample);

	/* A stuck bus takes its time to fail, and the readings age meanwhile. */
	if (sample->afe == AFE_SILENT)
		now_us = hal_now_us(cycle->hal);

	core_step(&state->core, sample, now_us);
	switches_apply(&cycle->switches, state->core.switching);

	state->closed = switches_closed(&cycle->switches);
	state->confirmed = cycle->switches.confirmed;
	state->afe = cycle->afe->facts;
	state->gauge = cycle->gauge.values;
	soc_step(&state->soc, cycle->config, &state->core.readings, &state->gauge, state->afe.charge_nc);
	state->taken_us = now_us;
	state->cycles++;
}

void cycle_idle(struct cycle *cycle)
{
	/* A delay that is about to end must not wait behind the gauge. */
	if (cycle->state.core.due_us >= cycle->afe->due_us)
		bq34z100_step(&cycle->gauge);
}

uint64_t cycle_due_us(const struct cycle *cycle)
{
	return min_u64(cycle->afe->due_us, cycle->state.core.due_us);
}
