#include "daemon/control/memory.h"

#include <stddef.h>

#define PHASE_HOLDS_US US_PER_MIN

#define ALONE(member) FIELD_ALONE(struct memory, member)
#define RANGE(name, quantity)                                                                                \
	{ name ".known", ALONE(lifetime.ranges[quantity].known), IS_FLAG },                                  \
		{ name ".min", ALONE(lifetime.ranges[quantity].min), IS_AMOUNT },                            \
	{                                                                                                    \
		name ".max", ALONE(lifetime.ranges[quantity].max), IS_AMOUNT                                 \
	}

/* clang-format off */
#define LIST(member) FIELD_LIST(struct memory, member)
#define EACH_CELL(member) FIELD_EACH(struct memory, charge.cells, member, CELLS)
#define CELL_BELIEFS(name, difference) \
	{ name "_ppm", EACH_CELL(.beliefs[DIFFERENCE_##difference].value_ppm), IS_AMOUNT }, \
	{ name "_doubt_ppm", EACH_CELL(.beliefs[DIFFERENCE_##difference].doubt_ppm), IS_UP_TO(STORED_MAX_PPM) }
/* clang-format on */

/* Users' stores rely on every name here. */
const struct field memory_fields[] = {
	{ "cells", ALONE(cell_count), IS_UP_TO(CELLS_MAX) },
	{ "capacity_mah", ALONE(capacity_mah), IS_UP_TO(INT32_MAX) },
	{ "full_mah", ALONE(charge.full_mah), IS_UP_TO(100000000) },
	{ "remaining_nc", ALONE(charge.remaining_nc), IS_UP_TO(INT64_C(1) << 61) },
	{ "model_mark", ALONE(charge.model_mark), IS_AMOUNT },
	{ "estimates_ppm", LIST(charge.values_ppm), IS_AMOUNT },
	{ "skews_ppm", LIST(charge.skew_ppm), IS_AMOUNT },
	{ "covariances", LIST(charge.covariance), FIELD_NUMBER, -(INT64_C(1) << 50), INT64_C(1) << 50 },
	{ "hysteresis_ppm", ALONE(charge.hysteresis_ppm), IS_AMOUNT },
	{ "rest_uv", ALONE(charge.rest_uv), IS_AMOUNT },
	{ "recent_rate_ppm", ALONE(charge.recent_rate_ppm), IS_UP_TO(STORED_MAX_PPM) },
	CELL_BELIEFS("cell_lead", LEAD),
	CELL_BELIEFS("cell_shrinkage", SHRINKAGE),
	CELL_BELIEFS("cell_leak", LEAK),
	CELL_BELIEFS("cell_sag", SAG),
	{ "resistance_steps", ALONE(charge.resistances.steps), IS_UP_TO(1000) },
	{ "cell_uohm", FIELD_EACH(struct memory, charge.resistances.uohm, , CELLS), IS_UP_TO(5000000) },

	{ "phase", ALONE(charging.phase), IS_UP_TO(PHASE_FLOAT) },
	{ "full", ALONE(charging.full), IS_FLAG },
	{ "absorbed_us", ALONE(charging.absorbed_us), IS_TIME },
	{ "levelled_us", ALONE(charging.levelled_us), IS_TIME },
	{ "since_top_nc", ALONE(charging.discharged_nc), IS_CHARGE },
	{ "recharged_nc", ALONE(recharged_nc), IS_CHARGE },
	{ "run_us", ALONE(lifetime.run_us), IS_TIME },
	{ "charged_uah", ALONE(lifetime.charged_uah), IS_CHARGE },
	{ "discharged_uah", ALONE(lifetime.discharged_uah), IS_CHARGE },
	{ "starts", ALONE(lifetime.starts), IS_BITS },
	{ "trips", ALONE(lifetime.trips), IS_BITS },
	RANGE("cell_mv", QUANTITY_CELL_MV),
	RANGE("temp_mdegc", QUANTITY_TEMP_MDEGC),
	RANGE("current_ma", QUANTITY_CURRENT_MA),
	RANGE("fet_mdegc", QUANTITY_FET_MDEGC),
	{ "bled_nc", FIELD_EACH(struct memory, bled_nc, , CELLS), IS_CHARGE },
	{ 0 },
};

void memory_of(const struct snapshot *state, struct memory *ret)
{
	const struct core *core = &state->core;

	*ret = (struct memory){
		.cell_count = core->settings.cell_count,
		.capacity_mah = core->settings.capacity_mah,
		.charge = state->soc.stored,
		.charging = core->charging,
		.recharged_nc = core->recovery.recharged_nc,
		.lifetime = state->lifetime,
	};
	memcpy(ret->bled_nc, core->balance.bled_nc, sizeof(ret->bled_nc));
}

static void recall_pack(struct snapshot *state, const struct memory *memory)
{
	struct core *core = &state->core;

	for (int32_t i = 0; i < memory->cell_count; i++)
		core->balance.bled_nc[i] += memory->bled_nc[i];
	if (core->recovery.under_load)
		core->recovery.recharged_nc += memory->recharged_nc;

	/* A charge that has got anywhere since the start is the better witness. */
	if (core->charging.phase == PHASE_BULK && !core->charging.full &&
	    state->taken_us - state->started_us < PHASE_HOLDS_US)
		core->charging = memory->charging;
}

void memory_recall(struct snapshot *state, struct soc *soc, const struct memory *memory)
{
	const struct core_settings *settings = &state->core.settings;
	bool same_pack =
		memory->cell_count == settings->cell_count && memory->capacity_mah == settings->capacity_mah;

	state->recalled = true;
	lifetime_add(&state->lifetime, &memory->lifetime);
	if (same_pack)
		recall_pack(state, memory);
	soc_recall(soc, &state->core, same_pack ? &memory->charge : NULL, &state->soc);
}
