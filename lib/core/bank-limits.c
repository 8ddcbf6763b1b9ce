/* What a rack's inverter is asked to keep to, so that no member is taken past its own limits. */
#include "lib/base/numbers.h"
#include "lib/core/bank.h"

/* For each cell, above the last voltage known. */
#define BLIND_MV 10

static struct bank_limit limit_by(int64_t value, enum limiter by, unsigned member)
{
	return (struct bank_limit){ { .thousandths = value * 1000, .by = by }, member };
}

static void lower_to(struct bank_limit *limit, struct bank_limit other)
{
	if (other.limit.thousandths < limit->limit.thousandths)
		*limit = other;
}

static int64_t capacity_mah(const struct bank_inputs *inputs, const struct member *member)
{
	return max_i64(member->full_mah.quality == QUALITY_VALID
	                       ? member->full_mah.value
	                       : inputs->settings->capacity_mah / (int32_t)inputs->count,
	               1);
}

/* Sets of members are masks of BIT(index). */
static int64_t total_mah(const struct bank_inputs *inputs, unsigned sharers)
{
	int64_t total = 0;

	for (unsigned i = 0; i < inputs->count; i++)
		total += sharers & BIT(i) ? capacity_mah(inputs, &inputs->members[i]) : 0;
	return total;
}

/* Members are read one after another, so a step of the load looks uneven for a moment. */
static void watch_sharing(struct bank *bank, const struct bank_inputs *inputs, enum path path,
                          unsigned sharers, uint64_t elapsed_us)
{
	int64_t sign = path == PATH_CHARGE ? 1 : -1, all_mah = max_i64(total_mah(inputs, sharers), 1),
		all_ma = 0;

	for (unsigned i = 0; i < inputs->count; i++)
		all_ma += sharers & BIT(i) ? inputs->members[i].current_ma.value : 0;
	all_ma = clamp_i64(all_ma, -INT32_MAX, INT32_MAX);
	for (unsigned i = 0; i < inputs->count; i++) {
		const struct member *member = &inputs->members[i];
		int64_t excess_ma =
			sign * (member->current_ma.value - all_ma * capacity_mah(inputs, member) / all_mah);

		bank->excess_ua[path][i] =
			sharers & BIT(i) ? bank_smooth(bank->excess_ua[path][i], excess_ma, elapsed_us) : 0;
	}
}

/*
 * Current divides roughly by capacity. The limit is the total at which the first member reaches its own, less
 * a margin, and less what that member is seen to carry beyond its share.
 */
static struct bank_limit shared_limit(const struct bank *bank, const struct bank_inputs *inputs,
                                      enum path path, unsigned sharers)
{
	struct bank_limit limit = limit_by(inputs->settings->ratings[path].limit_ma, LIMITER_SETTING, 0);
	int64_t all_mah = min_i64(total_mah(inputs, sharers), INT32_MAX);

	for (unsigned i = 0; i < inputs->count; i++) {
		const struct member *member = &inputs->members[i];
		int64_t own_ma = (int64_t)member->paths[path].ceiling_ma *
		                 (sharers == BIT(i) ? 100 : inputs->sharing_percent) / 100;

		own_ma = max_i64(own_ma - max_i64(bank->excess_ua[path][i] / 1000, 0), 0);
		if (sharers & BIT(i))
			lower_to(&limit,
			         limit_by(min_i64(own_ma * all_mah / capacity_mah(inputs, member), INT32_MAX),
			                  LIMITER_READING, i));
	}
	return limit;
}

/* A load is not dropped for a pack that fades. That pack trips, and the others were able to carry it all
 * along. */
static struct bank_limit wanted_current(struct bank *bank, const struct bank_inputs *inputs, enum path path,
                                        uint64_t elapsed_us)
{
	unsigned sharers = 0, steady = 0;

	for (unsigned i = 0; i < inputs->count; i++) {
		const struct member_path *own = &inputs->members[i].paths[path];

		sharers |= own->serves ? BIT(i) : 0;
		if (path != PATH_DISCHARGE)
			continue;
		bank->rated_ma[i] =
			inputs->members[i].heard ? (int32_t)max_i64(bank->rated_ma[i], own->ceiling_ma) : 0;
		steady |= own->serves && !bank_is_fading(bank, inputs->members, i) ? BIT(i) : 0;
	}
	watch_sharing(bank, inputs, path, sharers, elapsed_us);

	struct bank_limit of_all = shared_limit(bank, inputs, path, sharers),
			  of_steady = shared_limit(bank, inputs, path, steady);
	return steady && of_steady.limit.thousandths > of_all.limit.thousandths ? of_steady : of_all;
}

static void step_current(struct bank *bank, const struct bank_inputs *inputs, enum path path,
                         uint64_t elapsed_us)
{
	const struct path_rating *rating = &inputs->settings->ratings[path];
	struct bank_limit next = wanted_current(bank, inputs, path, elapsed_us);
	int64_t rise = rating->limit_ma * (int64_t)elapsed_us / rating->rise_ms;

	if (!(bank->serving & BIT(path)) || inputs->starting) {
		bank->current[path] = limit_by(0, LIMITER_PATH, 0);
		return;
	}
	if (bank->served & BIT(path))
		lower_to(&next,
		         (struct bank_limit){
				 .limit = { .thousandths = bank->current[path].limit.thousandths + rise,
		                            .by = LIMITER_RISING } });
	bank->served |= BIT(path);
	bank->current[path] = next;
}

/* A member that floats still bounds the voltage by its highest cell, and no longer by its phase. */
static struct bank_limit voltage_bound(const struct bank *bank, const struct bank_inputs *inputs)
{
	struct bank_limit bound = limit_by(INT32_MAX, LIMITER_SETTING, 0);

	for (unsigned i = 0; i < inputs->count; i++) {
		const struct member *member = &inputs->members[i];
		const struct member_path *charge = &member->paths[PATH_CHARGE];

		if (charge->serves && member->phase == PHASE_FLOAT)
			lower_to(&bound, limit_by(member->ceiling_mv, LIMITER_READING, i));
		else if (charge->serves || (member->heard && !(bank->serving & PATHS_CHARGE)))
			lower_to(&bound, limit_by(charge->limit_mv, LIMITER_READING, i));
	}
	return bound;
}

static void step_charge_voltage(struct bank *bank, const struct bank_inputs *inputs, uint64_t elapsed_us)
{
	const struct core_settings *settings = inputs->settings;
	struct bank_limit *present = &bank->voltage[PATH_CHARGE], bound = voltage_bound(bank, inputs);
	struct bank_limit wanted =
		limit_by((int64_t)settings->cell_count *
	                         charging_cell_mv(&(struct charging){ .phase = bank->phase }, settings),
	                 LIMITER_SETTING, 0);

	if (bank->pack_mv.quality == QUALITY_VALID)
		bank->blind_mv = bank->pack_mv.value + settings->cell_count * BLIND_MV;
	else if (bank->blind_mv)
		lower_to(&bound, limit_by(bank->blind_mv, LIMITER_PATH, 0));
	lower_to(&wanted, bound);
	if (inputs->starting || !present->limit.thousandths)
		*present = wanted;

	present->member = wanted.member;
	limit_ramp(&present->limit, wanted.limit,
	           (struct ramp){ settings->cell_count, bank->pack_mv.value, elapsed_us,
	                          bank->flow != FLOW_CHARGING });
	lower_to(present, bound);
}

void bank_step_limits(struct bank *bank, const struct bank_inputs *inputs, uint64_t elapsed_us)
{
	const struct core_settings *settings = inputs->settings;
	struct bank_limit *lowest = &bank->voltage[PATH_DISCHARGE];

	for (enum path path = 0; path < PATH_COUNT; path++)
		step_current(bank, inputs, path, elapsed_us);
	step_charge_voltage(bank, inputs, elapsed_us);

	*lowest = limit_by((int64_t)settings->cell_count * settings->ratings[PATH_DISCHARGE].cell_mv,
	                   LIMITER_SETTING, 0);
	for (unsigned i = 0; i < inputs->count; i++) {
		const struct member_path *path = &inputs->members[i].paths[PATH_DISCHARGE];

		if (path->serves && path->limit_mv > limit_value(&lowest->limit))
			*lowest = limit_by(path->limit_mv, LIMITER_READING, i);
	}
}
