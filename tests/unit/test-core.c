/* Edges of the core that a simulated chip, which keeps good time, does not reach. */
#include "tests/unit/support.h"

static struct core core;
static uint64_t now_us;

static void begin(void)
{
	struct rig *rig = rig_started(PROFILE("tida-00255", NULL));

	core = rig->cycle.state.core;
	now_us = core.stepped_us;
}

static void step(unsigned after_ms, struct sample sample)
{
	sample.afe = AFE_ARMED;
	for (unsigned i = 0; i < core.readings.cell_count; i++)
		sample.cell_mv[i] = (struct measurement){ 3800, QUALITY_VALID };
	for (unsigned i = 0; i < core.readings.temp_count; i++)
		sample.temp_mdegc[i] = (struct measurement){ 25000, QUALITY_VALID };
	now_us += after_ms * US_PER_MS;
	core_step(&core, &sample, now_us);
}

static const struct measurement load = { -10000, QUALITY_VALID };

/* A sample may be a whole gap old when it is read, so the first two may both have begun before the opening.
 */
static void only_samples_begun_after_the_opening_prove_a_weld(void **state)
{
	begin();
	step(250, (struct sample){ .closed = PATHS_ALL, .current_ma = load });
	for (int samples = 1; samples <= 4; samples++) {
		step(250, (struct sample){ .closed = PATHS_CHARGE, .current_ma = load });
		assert_int_equal(core.trips[FAULT_SWITCH_STUCK].active, samples == 4);
	}
}

static void a_fet_that_is_not_known_to_be_off_is_not_stuck(void **state)
{
	begin();
	for (int samples = 0; samples < 10; samples++)
		step(250, (struct sample){ .closed_unconfirmed = true, .current_ma = load });
	assert_false(core.trips[FAULT_SWITCH_STUCK].active);
}

static void a_request_to_bleed_lapses_after_an_hour(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-00449", NULL));
	struct request request = { .kind = REQUEST_MANUAL, .manual.on = true };

	cell_set_add(&request.manual.bleed, 2);
	rig_request(rig, request);
	rig_run_ms(rig, 3590000);
	assert_int_equal(rig->cycle.state.core.balance.state, BALANCE_BLEEDING);
	rig_run_ms(rig, 35000);
	assert_int_equal(rig->cycle.state.core.balance.state, BALANCE_LEVEL);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(only_samples_begun_after_the_opening_prove_a_weld),
		cmocka_unit_test(a_fet_that_is_not_known_to_be_off_is_not_stuck),
		cmocka_unit_test(a_request_to_bleed_lapses_after_an_hour),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
