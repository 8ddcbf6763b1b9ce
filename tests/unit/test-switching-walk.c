/* Every state that the switching logic can reach, with every combination of its inputs. */
#include "tests/unit/support.h"

#define STATES_MAX 256
#define COMBINATIONS (4U * 4 * 4 * 4 * 128 * 3)

static unsigned take(unsigned *number, unsigned choices)
{
	unsigned choice = *number % choices;

	*number /= choices;
	return choice;
}

static struct switching_inputs combination(unsigned number)
{
	/* Field by field, so that the compiler objects when an input is added to the structure and not here.
	 */
	struct switching_inputs inputs = { false, false, 0,     0,     0,     0,
		                           false, false, false, false, false, STANDBY_AWAKE };
	unsigned *masks[] = { &inputs.closed, &inputs.blocked, &inputs.doubted, &inputs.diode_loaded };
	bool *flags[] = { &inputs.must_open,       &inputs.may_close, &inputs.may_precharge,
		          &inputs.load_is_low,     &inputs.drained,   &inputs.charger_seen,
		          &inputs.looking_for_load };

	for (size_t i = 0; i < ARRAY_LEN(masks); i++)
		*masks[i] = take(&number, 4);
	for (size_t i = 0; i < ARRAY_LEN(flags); i++)
		*flags[i] = take(&number, 2);
	inputs.standby = take(&number, 3);
	assert_int_equal(number, 0);
	return inputs;
}

static unsigned key_of(struct switching state)
{
	return state.allowed | state.spared << 2 | state.paused << 4 | state.may_close << 6 |
	       state.precharge << 7;
}

/* The directions in which the pre-charge path is meant to conduct. */
static unsigned bypassed_by(enum precharge_use use)
{
	return use == PRECHARGE_OFF     ? 0
	       : use == PRECHARGE_LOAD  ? PATHS_DISCHARGE
	       : use == PRECHARGE_CELLS ? PATHS_CHARGE
	                                : PATHS_ALL;
}

static void check_fets(struct switching before, const struct switching_inputs *in, struct switching after)
{
	unsigned closed = switching_closed(after);

	assert_int_equal(after.allowed & in->blocked, 0);
	assert_int_equal(after.allowed & ~before.allowed & in->doubted, 0);
	if (!in->may_close)
		assert_int_equal(closed & ~in->closed, 0);
	if (in->must_open)
		assert_int_equal(closed, 0);

	/* A FET that is not in service closes only for current the other way, on a path that is in service.
	 */
	for (enum path path = 0; path < PATH_COUNT; path++) {
		if (closed & ~after.allowed & BIT(path)) {
			assert_true(in->diode_loaded & BIT(path));
			assert_true(closed & after.allowed & BIT(path_opposite(path)));
		}
	}
	if (in->drained)
		assert_int_equal(after.allowed & PATHS_CHARGE, 0);
	if (in->load_is_low && !((before.allowed | in->closed) & PATHS_DISCHARGE))
		assert_int_equal(after.allowed & PATHS_DISCHARGE, 0);
}

static void check_precharge(const struct switching_inputs *in, struct switching after)
{
	assert_int_equal(bypassed_by(after.precharge) & (in->blocked | in->doubted), 0);
	if (in->must_open || !in->may_close || !in->may_precharge)
		assert_int_equal(after.precharge, PRECHARGE_OFF);
	if (after.precharge == PRECHARGE_LOAD || after.precharge == PRECHARGE_CELLS)
		assert_int_equal(in->charger_seen, after.precharge == PRECHARGE_CELLS);
}

/* Whatever went before, each path that nothing stands in the way of is in service after this one step. */
static void check_progress(const struct switching_inputs *in, struct switching after)
{
	unsigned clear = PATHS_ALL & ~in->blocked & ~in->doubted;

	if (in->must_open || !in->may_close || in->standby != STANDBY_AWAKE)
		return;
	if (clear & PATHS_CHARGE && !in->drained)
		assert_true(after.allowed & PATHS_CHARGE);
	if (clear & PATHS_DISCHARGE && !in->load_is_low)
		assert_true(after.allowed & PATHS_DISCHARGE);
	if (!in->looking_for_load)
		assert_int_equal(after.paused, 0);

	/* Or the pre-charge path is working towards that. */
	if (clear & PATHS_CHARGE && in->drained && in->may_precharge && in->charger_seen)
		assert_int_equal(after.precharge, PRECHARGE_CELLS);
	if (clear & ~after.allowed & PATHS_DISCHARGE && in->may_precharge && !in->charger_seen)
		assert_int_equal(after.precharge, PRECHARGE_LOAD);
}

static void check_return_to_service(struct switching from)
{
	struct switching_inputs well = { .may_close = true, .closed = switching_closed(from) };
	struct switching after = switching_step(from.allowed, &well);

	assert_int_equal(switching_closed(after) & after.allowed, PATHS_ALL);
	assert_int_equal(after.precharge, PRECHARGE_OFF);
}

static void no_state_closes_a_blocked_path_and_each_can_return_to_service(void **state)
{
	static struct switching states[STATES_MAX];
	static bool reached[1024] = { true };
	unsigned count = 1, uses = 0, spared = 0, paused = 0;

	for (unsigned i = 0; i < count; i++) {
		check_return_to_service(states[i]);
		for (unsigned number = 0; number < COMBINATIONS; number++) {
			struct switching_inputs inputs = combination(number);
			struct switching after = switching_step(states[i].allowed, &inputs);

			check_fets(states[i], &inputs, after);
			check_precharge(&inputs, after);
			check_progress(&inputs, after);
			if (!reached[key_of(after)]) {
				reached[key_of(after)] = true;
				states[count++] = after;
			}
		}
		uses |= BIT(states[i].precharge);
		spared |= states[i].spared;
		paused |= states[i].paused;
	}
	print_message("%u states, with %u combinations each\n", count, COMBINATIONS);
	assert_int_equal(uses, BIT(PRECHARGE_PULSE + 1) - 1);
	assert_int_equal(spared, PATHS_ALL);
	assert_int_equal(paused, PATHS_CHARGE);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(no_state_closes_a_blocked_path_and_each_can_return_to_service),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
