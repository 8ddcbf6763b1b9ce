#include "lib/core/bank.h"

#include "lib/base/numbers.h"

/* A current that would take this long to empty the rack is taken for none. */
#define ERROR_HOURS 2000

struct sum {
	int64_t total;
	unsigned count;
};

static void add(struct sum *sum, struct measurement measurement)
{
	if (measurement.quality == QUALITY_VALID)
		*sum = (struct sum){ sum->total + measurement.value, sum->count + 1 };
}

static struct measurement valid_if(bool valid, int64_t value)
{
	return valid ? (struct measurement){ (int32_t)clamp_i64(value, -INT32_MAX, INT32_MAX), QUALITY_VALID }
	             : (struct measurement){ 0 };
}

static bool is_connected(const struct member *member)
{
	return member->paths[PATH_CHARGE].serves || member->paths[PATH_DISCHARGE].serves;
}

/* The members' offsets add up, and what only passes from one pack to another does not quite cancel. */
static int32_t current_error_ma(const struct core_settings *settings)
{
	return settings->capacity_mah / ERROR_HOURS;
}

static void sum_readings(struct bank *bank, const struct bank_inputs *inputs)
{
	struct sum voltage = { 0 }, current = { 0 };

	for (const struct member *member = inputs->members; member < inputs->members + inputs->count;
	     member++) {
		if (is_connected(member) || !bank->serving)
			add(&voltage, member->pack_mv);
		add(&current, member->current_ma);
	}
	bank->pack_mv = valid_if(voltage.count, divide_nearest(voltage.total, max_i64(voltage.count, 1)));
	bank->current_ma = valid_if(current.count, current.total);
	bank->flow = llabs(current.total) <= current_error_ma(inputs->settings) ? FLOW_NONE
	             : current.total > 0                                        ? FLOW_CHARGING
	                                                                        : FLOW_DISCHARGING;
}

/* With no member in use, what they all hold is still worth knowing. */
static void sum_charge(struct bank *bank, const struct bank_inputs *inputs, uint64_t elapsed_us)
{
	const struct member *end = inputs->members + inputs->count;
	struct sum remaining = { 0 }, full = { 0 };
	int64_t usable_mah = 0, room_mah = 0;
	bool any_counts = false;

	for (const struct member *member = inputs->members; member < end; member++)
		any_counts |= member->counts;
	for (const struct member *member = inputs->members; member < end; member++) {
		if ((any_counts && !member->counts) || member->remaining_mah.quality != QUALITY_VALID)
			continue;
		add(&remaining, member->remaining_mah);
		add(&full, member->full_mah);
		if (member->paths[PATH_DISCHARGE].serves)
			usable_mah += member->remaining_mah.value;
		if (member->paths[PATH_CHARGE].serves)
			room_mah += (int64_t)member->full_mah.value - member->remaining_mah.value;
	}

	bool known = full.total > 0 && !inputs->starting;
	bank->remaining_mah = valid_if(known, remaining.total);
	bank->full_mah = valid_if(known, full.total);
	bank->permille = valid_if(
		known, clamp_i64(divide_nearest(1000 * remaining.total, max_i64(full.total, 1)), 0, 1000));

	bool turned = bank->flow == FLOW_NONE || bank->mean_ua == 0 ||
	              (bank->mean_ua > 0) != (bank->flow == FLOW_CHARGING);
	bank->mean_ua = !turned ? bank_smooth(bank->mean_ua, bank->current_ma.value, elapsed_us)
	                : bank->flow == FLOW_NONE ? 0
	                                          : bank->current_ma.value * INT64_C(1000);
	int64_t mean_ma = max_i64(llabs(bank->mean_ua) / 1000, 1);
	bank->to_empty_min = valid_if(known && bank->flow == FLOW_DISCHARGING, 60 * usable_mah / mean_ma);
	bank->to_full_min = valid_if(known && bank->flow == FLOW_CHARGING, 60 * room_mah / mean_ma);
}

/* The first pack to be full must not cut the others' charge short, nor wait for them for ever. */
static void step_phase(struct bank *bank, const struct bank_inputs *inputs, uint64_t elapsed_us)
{
	unsigned phases = 0;

	for (const struct member *member = inputs->members; member < inputs->members + inputs->count;
	     member++)
		phases |= member->paths[PATH_CHARGE].serves ? BIT(member->phase) : 0;
	if (!phases)
		return;

	bool any_floats = phases & BIT(PHASE_FLOAT);
	bank->mixed_us = any_floats ? bank->mixed_us + elapsed_us : 0;
	if (phases == BIT(PHASE_FLOAT) || (any_floats && bank->phase == PHASE_FLOAT) ||
	    bank->mixed_us >= (uint64_t)inputs->settings->charging.absorption_min * US_PER_MIN)
		bank->phase = PHASE_FLOAT;
	else
		bank->phase = phases == BIT(PHASE_BULK) ? PHASE_BULK : PHASE_ABSORPTION;
}

/* An inverter stops where a fading limit meets its load. */
static bool limit_is_closing_in(const struct bank *bank, const struct bank_inputs *inputs)
{
	const struct bank_limit *limit = &bank->current[PATH_DISCHARGE];

	return limit->limit.by == LIMITER_READING && bank_is_fading(bank, inputs->members, limit->member) &&
	       limit_value(&limit->limit) <= bank->current_ma.value * INT64_C(-3) / 2;
}

/* Only the packs that can discharge now are of any use in an outage. */
static void step_ups(struct bank *bank, const struct bank_inputs *inputs)
{
	bool can_discharge = bank->serving & PATHS_DISCHARGE, all_low = true;
	struct sum remaining = { 0 }, full = { 0 };
	struct ups_inputs ups = {
		.rule = &inputs->settings->ups,
		.us = inputs->us,
		.current_ma = inputs->starting ? (struct measurement){ 0 } : bank->current_ma,
		.current_error_ma = current_error_ma(inputs->settings),
		.flow = bank->flow,
		.serving = bank->serving,
		.cannot_discharge = !can_discharge && !inputs->starting,
		.takes_charge = limit_value(&bank->current[PATH_CHARGE].limit) > 0,
		.to_empty_min = bank->to_empty_min,
	};

	for (const struct member *member = inputs->members; member < inputs->members + inputs->count;
	     member++) {
		if (member->mains.quality == QUALITY_VALID &&
		    (ups.mains.quality != QUALITY_VALID || !member->mains.value))
			ups.mains = member->mains;
		if (!member->paths[PATH_DISCHARGE].serves)
			continue;
		all_low &= member->low;
		add(&remaining, member->remaining_mah);
		add(&full, member->full_mah);
	}
	ups.permille = valid_if(full.total > 0 && !inputs->starting,
	                        1000 * remaining.total / max_i64(full.total, 1));
	ups.cut_off_is_near =
		can_discharge && !inputs->starting && (all_low || limit_is_closing_in(bank, inputs));
	ups_step(&bank->ups, &ups);
}

void bank_step(struct bank *bank, const struct bank_inputs *inputs)
{
	uint64_t elapsed_us = bank->stepped_us ? min_u64(inputs->us - bank->stepped_us, US_PER_S) : 0;

	bank->serving = 0;
	for (unsigned i = 0; i < inputs->count; i++)
		for (enum path path = 0; path < PATH_COUNT; path++)
			bank->serving |= inputs->members[i].paths[path].serves ? BIT(path) : 0;

	sum_readings(bank, inputs);
	sum_charge(bank, inputs, elapsed_us);
	step_phase(bank, inputs, elapsed_us);
	bank_step_limits(bank, inputs, elapsed_us);
	step_ups(bank, inputs);
	bank->stepped_us = inputs->us;
}
