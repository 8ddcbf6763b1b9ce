#include "daemon/bank/compose.h"

#include "gauge/soc.h"
#include "lib/base/text.h"
#include "lib/core/balance.h"
#include "lib/status/values.h"

/* Members that boot with the rack get this long, unless all are in service sooner. */
#define START_US (10 * US_PER_S)

static int32_t known(struct measurement measurement)
{
	return known_if(measurement.quality == QUALITY_VALID, measurement.value);
}

static void take_least(int32_t *least, int32_t value)
{
	if (value != STATUS_UNKNOWN && (*least == STATUS_UNKNOWN || value < *least))
		*least = value;
}

static void take_most(int32_t *most, int32_t value)
{
	*most = value > *most ? value : *most; /* unknown is the lowest of all */
}

struct mean {
	int64_t sum, weights;
};

static void weigh(struct mean *mean, int32_t value, int64_t weight)
{
	if (value != STATUS_UNKNOWN)
		*mean = (struct mean){ mean->sum + value * weight, mean->weights + weight };
}

static int32_t mean_of(struct mean mean)
{
	return known_if(mean.weights, divide_nearest(mean.sum, max_i64(mean.weights, 1)));
}

static void compose_members(const struct bank_state *state, struct status *status)
{
	const struct members *members = &state->members;
	struct mean temp = { 0 }, bound = { 0 }, health = { 0 }, energy = { 0 };

	status->members = members->published;
	status->members_total = (int32_t)members->published.count;
	for (unsigned i = 0; i < members->published.count; i++) {
		const struct status_member *member = &members->published.items[i];
		const struct member_extras *extras = &members->extras[i];
		int64_t weight = clamp_i64(member->full_mah / 100, 1, 1000000);

		take_least(&status->cell_min_mv, member->cell_min_mv);
		take_most(&status->cell_max_mv, member->cell_max_mv);
		take_least(&status->temp_min_mdegc, member->temp_min_mdegc);
		take_most(&status->temp_max_mdegc, member->temp_max_mdegc);
		take_most(&status->cycles, extras->cycles);
		weigh(&temp, extras->temp_mean_mdegc, 1);
		weigh(&bound, extras->soc_bound_permille, weight);
		weigh(&health, extras->health_percent, weight);
		if (members->for_core[i].counts || !state->bank.serving)
			weigh(&energy, extras->remaining_mwh, 1);
		status->simulated |= extras->simulated;
		status->switches_confirmed |= members->for_core[i].heard;
		for (enum path path = 0; path < PATH_COUNT; path++)
			status->paths[path].on |= extras->on[path];
		if (!status_member_is_whole(member))
			status->members_out.values[status->members_out.count++] = (int32_t)i + 1;
	}
	status->temp_mean_mdegc = mean_of(temp);
	status->soc_bound_permille = mean_of(bound);
	status->health_percent = mean_of(health);
	status->remaining_mwh = known_if(energy.weights, energy.sum);
}

static void word_limit(const struct bank_state *state, const struct bank_limit *limit, const char *lead,
                       char text[STATUS_TEXT_MAX])
{
	static const char *const words[] = {
		[LIMITER_SETTING] = "configured",
		[LIMITER_PATH] = "the last good reading",
		[LIMITER_RISING] = "rising slowly",
		[LIMITER_FALLING] = "falling slowly",
	};

	if (limit->limit.by == LIMITER_READING)
		text_append(text, STATUS_TEXT_MAX, "%s %s", lead,
		            state->members.published.items[limit->member].name);
	else
		text_append(text, STATUS_TEXT_MAX, "%s", words[limit->limit.by]);
}

static void compose_path(const struct bank_state *state, enum path which, struct status_path *path)
{
	const struct bank *bank = &state->bank;

	path->limit_ma = path->ceiling_ma = limit_value(&bank->current[which].limit);
	path->limit_mv = limit_value(&bank->voltage[which].limit);
	if (which == PATH_CHARGE && bank->phase == PHASE_FLOAT &&
	    bank->voltage[which].limit.by == LIMITER_SETTING)
		text_append(path->limit_mv_reason, STATUS_TEXT_MAX, "float");
	else
		word_limit(state, &bank->voltage[which], "set by", path->limit_mv_reason);

	if (state->begun && bank->serving & BIT(which)) {
		word_limit(state, &bank->current[which], "the share of", path->limit_ma_reason);
		return;
	}
	text_append(path->reason, STATUS_TEXT_MAX,
	            state->begun ? "no pack has it in service" : "waiting for the packs");
	text_append(path->limit_ma_reason, STATUS_TEXT_MAX, "%s", path->reason);
}

static enum pack_state state_of(const struct bank_state *state, const struct status *status)
{
	static const enum pack_state by_flow[] = { [FLOW_NONE] = STATE_IDLE,
		                                   [FLOW_CHARGING] = STATE_CHARGING,
		                                   [FLOW_DISCHARGING] = STATE_DISCHARGING };
	unsigned states = 0;

	if (!state->begun)
		return STATE_STARTING;
	if (status->faults.count)
		return STATE_FAULT;
	if (state->bank.serving)
		return by_flow[state->bank.flow];
	for (unsigned i = 0; i < status->members.count; i++)
		states |= BIT(status->members.items[i].state);
	return states & BIT(STATE_STARTING)  ? STATE_STARTING
	       : states & BIT(STATE_WAITING) ? STATE_WAITING
	                                     : STATE_HELD;
}

static void step(struct bank_state *state, const struct config *config, uint64_t now_us)
{
	struct core_settings settings = config_core_settings(config);
	unsigned count = state->members.published.count;
	bool awaited = false;

	if (!state->started_us)
		state->started_us = now_us;
	for (unsigned i = 0; i < count; i++)
		awaited |= state->members.extras[i].awaited;
	state->begun |= !awaited || now_us - state->started_us >= START_US;
	bank_step(&state->bank, &(struct bank_inputs){ &settings, state->members.for_core, count,
	                                               config->rack.sharing_percent, !state->begun, now_us });
}

void bank_compose(struct bank_state *state, const struct config *config, const struct poll *polls,
                  const struct report *outside, uint64_t now_us, struct status *ret)
{
	const struct bank *bank = &state->bank;

	members_read(config, polls, now_us, &state->members);
	step(state, config, now_us);

	status_clear(ret);
	text_append(ret->name, sizeof(ret->name), "%s", config->pack.name);
	text_append(ret->version, sizeof(ret->version), "%s", BMSD_VERSION);
	ret->simulated = config_is_simulated(config);
	ret->uptime_s = (int32_t)((now_us - state->started_us) / US_PER_S);
	ret->saved = ret->present = ret->comms_enabled = true;
	ret->precharge = PRECHARGE_OFF;
	ret->contactors = CONTACTORS_STATE_NONE;
	ret->balancing_state = BALANCE_LEVEL;

	ret->pack_mv = known(bank->pack_mv);
	ret->current_ma = known(bank->current_ma);
	ret->flow = (int32_t)bank->flow;
	ret->soc_permille = known(bank->permille);
	ret->soc_source = ret->soc_permille == STATUS_UNKNOWN ? SOC_UNKNOWN : SOC_MEMBERS;
	ret->remaining_mah = known(bank->remaining_mah);
	ret->full_mah = known(bank->full_mah);
	ret->to_empty_min = known(bank->to_empty_min);
	ret->to_full_min = known(bank->to_full_min);
	ret->charge_phase = (int32_t)bank->phase;
	ret->on_battery = bank->ups.on_battery;
	ret->mains_source = (int32_t)bank->ups.source;
	ret->battery_low = bank->ups.low;

	compose_members(state, ret);
	for (enum path path = 0; path < PATH_COUNT; path++)
		compose_path(state, path, &ret->paths[path]);
	bank_compose_faults(state, outside, ret);
	ret->state = (int32_t)state_of(state, ret);
}
