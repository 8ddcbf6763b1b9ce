/* What a recording covers, also when its reader falls behind. */
#include "lib/record/replay.h"
#include "tests/unit/support.h"

static json_t *recordings;

static void keep(void *context, const struct recording *recording)
{
	json_array_append_new(recordings, json_loads(recording->text, 0, NULL));
}

static struct rig *recording_rig(struct config config)
{
	struct rig *rig = rig_fresh(config);

	json_decref(recordings);
	recordings = json_array();
	assert_int_equal(rig_record(rig, keep, NULL), 0);
	return rig;
}

struct coverage {
	uint64_t first_us, last_us, longest_gap_us;
	unsigned samples, differences;
};

static void measure(void *context, uint64_t us, const struct decisions *recorded,
                    const struct decisions *replayed)
{
	struct coverage *coverage = context;

	if (coverage->samples++ == 0)
		coverage->first_us = coverage->last_us = us;
	if (us - coverage->last_us > coverage->longest_gap_us)
		coverage->longest_gap_us = us - coverage->last_us;
	coverage->last_us = us;
	coverage->differences += recorded->faults != replayed->faults ||
	                         recorded->closed != replayed->closed ||
	                         recorded->charge_limit_mv != replayed->charge_limit_mv;
}

static struct coverage coverage_of(size_t index)
{
	struct coverage coverage = { 0 };
	struct replay replay = { NULL, measure, &coverage, "" };

	assert_true(replay_run(&replay, json_array_get(recordings, index)));
	assert_int_equal(coverage.differences, 0);
	return coverage;
}

static void expect_whole(size_t index, uint64_t last_trip_us)
{
	uint64_t trip_us =
		(uint64_t)json_integer_value(json_object_get(json_array_get(recordings, index), "trip_us"));
	struct coverage coverage = coverage_of(index);

	assert_in_range(trip_us - coverage.first_us, 60 * US_PER_S, 71 * US_PER_S);
	assert_in_range(coverage.last_us - (last_trip_us ? last_trip_us : trip_us), 10 * US_PER_S,
	                10500 * US_PER_MS);
	assert_in_range(coverage.longest_gap_us, 1, 275 * US_PER_MS);
}

static void every_sample_from_60_s_before_to_10_s_after(void **state)
{
	const char *const habits[] = { "standby.after_s=0", "standby.after_s=1" };

	for (size_t i = 0; i < ARRAY_LEN(habits); i++) {
		struct rig *rig = recording_rig(PROFILE("tida-010030", habits[i], NULL));

		rig_run_ms(rig, 1234567);
		assert_int_equal(json_array_size(recordings), 0);
		rig_set(rig, "cell.3.mv", "4230");
		rig_run_ms(rig, 100000);
		assert_int_equal(json_array_size(recordings), 1);
		expect_whole(0, 0);
	}
}

static void a_second_trip_has_its_own_times(void **state)
{
	struct rig *rig = recording_rig(PROFILE("tida-010030", NULL));

	rig_run_ms(rig, 100000);
	rig_set(rig, "cell.3.mv", "4230");
	rig_run_ms(rig, 5000);
	rig_set(rig, "cell.4.mv", "2880");
	rig_run_ms(rig, 30000);
	rig_set(rig, "temp.1.c", "58");
	rig_run_ms(rig, 30000);

	assert_int_equal(json_array_size(recordings), 2);
	assert_int_equal(json_array_size(json_object_get(json_array_get(recordings, 0), "tripped")), 2);
	expect_whole(0, rig->cycle.state.core.trips[FAULT_CELL_UNDERVOLTAGE].tripped_us);
	expect_whole(1, 0);
}

static void a_reader_that_hangs_loses_samples_but_not_the_next_trip(void **state)
{
	struct rig *rig = recording_rig(PROFILE("tida-010030", NULL));

	while (rig->world.now_us < 30 * US_PER_MIN) {
		cycle_run(&rig->cycle, rig->world.now_us);
		world_advance(&rig->world, rig->world.now_us + 200 * US_PER_MS);
	}
	assert_true(rig->tape.gap);
	rig_run_ms(rig, 80000);
	rig_set(rig, "cell.3.mv", "4230");
	rig_run_ms(rig, 20000);
	expect_whole(0, 0);
}

static void any_current_that_a_sensor_may_give_is_read_back(void **state)
{
	static struct sample_step step = { .sample.current_ma = { -CURRENT_POSSIBLE_MA, QUALITY_VALID } };
	static struct core core = { .readings.current_ma.value = -CURRENT_POSSIBLE_MA };
	struct layout of_step = { sample_fields, 1, 1 }, of_core = { state_fields, 1, 1 };
	json_auto_t *step_json = json_object();
	json_auto_t *core_json = json_object();

	fields_to_json(of_step, &step, step_json);
	fields_to_json(of_core, &core, core_json);
	assert_null(fields_from_json(of_step, step_json, &step));
	assert_null(fields_from_json(of_core, core_json, &core));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_sample_from_60_s_before_to_10_s_after),
		cmocka_unit_test(any_current_that_a_sensor_may_give_is_read_back),
		cmocka_unit_test(a_second_trip_has_its_own_times),
		cmocka_unit_test(a_reader_that_hangs_loses_samples_but_not_the_next_trip),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
