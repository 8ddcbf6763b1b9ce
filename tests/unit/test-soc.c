/* The parts of the state of charge that a scenario cannot reach. */
#include <stdlib.h>

#include "gauge/shown.h"
#include "tests/unit/support.h"

#define assert_close(value, expected) assert_true(fabs((value) - (expected)) < 1e-9)

/* In any library. */
static volatile unsigned allocations;

#ifdef __SANITIZE_ADDRESS__
void __sanitizer_malloc_hook(const volatile void *pointer, size_t size)
{
	allocations++;
}
#else
void *__libc_malloc(size_t size);

void *malloc(size_t size)
{
	allocations++;
	return __libc_malloc(size);
}
#endif

static void a_correction_is_the_textbooks(void **state)
{
	double values[] = { 1, 2 }, covariance[] = { 4, 0, 0, 1 }, skew[] = { 0, 0 };
	struct kalman filter = { 2, values, covariance, skew };

	kalman_accumulate(filter, 0, 1, 2);
	assert_memory_equal(covariance, ((double[]){ 8, 2, 2, 1 }), sizeof(covariance));
	kalman_correct(filter, &(struct kalman_measurement){
				       { 1, 0 }, .surprise = 5, .variance = 2, .lasting_error = 1 });
	assert_close(values[0], 9);
	assert_close(values[1], 3);
	assert_close(covariance[0], 1.6);
	assert_close(covariance[1], 0.4);
	assert_close(covariance[3], 0.6);
	assert_close(skew[0], 0.8);
}

static void an_outlier_moves_a_filter_less_than_a_likely_reading(void **state)
{
	double moved[2];

	for (unsigned i = 0; i < 2; i++) {
		double variance = 1;

		moved[i] = 0;
		kalman_observe((struct kalman){ 1, &moved[i], .covariance = &variance }, 0, i ? 1000 : 2, 1);
	}
	assert_close(moved[0], 1);
	assert_true(moved[1] > 0 && moved[1] < 0.1);
}

static void the_median_is_a_cells_own_value(void **state)
{
	assert_int_equal(median_of((int32_t[]){ 3300, 80, 6000, 3310, 3305 }, 5), 3305);
	assert_int_equal(median_of((int32_t[]){ 4, -7, 9, -2 }, 4), -2);
	assert_int_equal(median_of((int32_t[]){ INT32_MAX, INT32_MIN, INT32_MAX }, 3), INT32_MAX);
}

static void the_shown_value_keeps_its_rules_whatever_it_is_aimed_at(void **state)
{
	unsigned short seed[3] = { 1 };
	double shown = 0.5;

	for (unsigned i = 0; i < 200000; i++) {
		enum flow flow = (enum flow)(nrand48(seed) % 3);
		struct shown_step step = {
			.seconds = 0.25,
			.charge = (flow == FLOW_NONE       ? 0
			           : flow == FLOW_CHARGING ? 1e-4
			                                   : -1e-4) *
			          erand48(seed),
			.target = 1.4 * erand48(seed) - 0.2,
			.flow = flow,
			.at_once = nrand48(seed) % 20 == 0,
			.full = nrand48(seed) % 10 == 0,
		};
		double next = shown_next(shown, step);

		assert_true(next >= 0 && next <= 1);
		assert_true(next <= shown || flow != FLOW_DISCHARGING);
		assert_true(next <= fmax(shown, 0.99) || step.full);
		assert_true(fabs(next - shown) < 0.0005 || step.at_once);
		shown = next;
	}
}

static void the_cycle_allocates_nothing(void **state)
{
	struct rig *rig = rig_started(PROFILE("lfp-15s", NULL));
	unsigned stretches = rig->cycle.soc.survey.median.stretches;

	rig_set(rig, "current_ma", "-40000");
	allocations = 0;
	rig_run_until(rig, rig->world.now_us + 5 * US_PER_MIN);
	assert_int_equal(allocations, 0);
	assert_true(rig->cycle.soc.survey.median.stretches > stretches + 30);

	void *volatile counted = malloc(1);
	free(counted);
	assert_int_equal(allocations, 1);
}

/* Stops bmsd after ten minutes under load, with its memory written out and read in as the store does. */
static struct rig *rig_with_a_past(struct memory *ret)
{
	struct rig *rig = rig_started(PROFILE("tida-00255", NULL));
	struct layout layout = { memory_fields, 15, 0 };
	json_auto_t *json = json_object();

	rig_set(rig, "current_ma", "-8000");
	rig_run_ms(rig, 600000);
	rig_set(rig, "current_ma", "0");
	rig_run_ms(rig, 20000);
	assert_int_equal(rig_restart(rig), 0);

	*ret = (struct memory){ 0 };
	fields_to_json(layout, &rig->memory, json);
	assert_null(fields_from_json(layout, json, ret));
	return rig;
}

static void all_that_was_learned_is_stored(void **state)
{
	static struct memory memory;
	struct rig *rig = rig_with_a_past(&memory);

	assert_int_not_equal(memory.charge.resistances.steps, 0);
	assert_memory_equal(&memory.charge, &rig->memory.charge, sizeof(memory.charge));
}

static void another_model_starts_without_the_old_ones_errors(void **state)
{
	static struct memory memory;
	struct rig *rig = rig_with_a_past(&memory);
	const struct estimator *median = &rig->cycle.soc.survey.median;

	rig_run_ms(rig, 5000);
	assert_true(estimator_belief(median, UNKNOWN_FAST_SCALE).value < -0.2);
	snprintf(rig->config.gauge.model, CONFIG_TEXT_MAX, SOURCE_ROOT "/etc/models/nca.json");
	assert_int_equal(rig_restart(rig), 0);
	rig_run_ms(rig, 5000);
	assert_true(fabs(estimator_belief(median, UNKNOWN_FAST_SCALE).value) < 0.05);
}

static void a_rest_shows_the_offset_where_the_voltage_cannot(void **state)
{
	struct rig *rig = rig_started(PROFILE("lfp-15s", NULL));

	rig_set(rig, "shunt.offset_uv", "24"); /* 96 mA, which reads as 101 */
	rig_run_ms(rig, 180000);
	assert_in_range(
		llround(100000 * estimator_belief(&rig->cycle.soc.survey.median, UNKNOWN_OFFSET).value), 50,
		101);
}

/* The voltage has all of the step in the second before the current's mean has half of it. */
static void a_resistance_is_taken_between_steady_currents(void **state)
{
	static const int32_t mv[] = { 3700, 3700, 3700, 3700, 3660, 3660, 3660, 3660, 3660, 3660 };
	static const int32_t ma[] = { 0, 0, 0, 0, 0, -5000, -10000, -10000, -10000, -10000 };
	static struct resistances resistances;
	static struct step_finder finder;
	struct core_settings settings = { .cell_count = 1, .capacity_mah = 10000 };

	for (unsigned i = 0; i < ARRAY_LEN(mv); i++)
		resistances_step(&resistances, &finder,
		                 &(struct second){ (i + 1) * US_PER_S, (i + 2) * US_PER_S,
		                                   ma[i] * (int64_t)US_PER_S, true, .cell_mv = { mv[i] } },
		                 &settings);
	assert_int_equal(resistances.steps, 1);
	assert_int_equal(resistances.uohm[0], 4000);
}

static void restarts_do_not_make_it_surer(void **state)
{
	static struct memory memory;
	struct rig *rig = rig_with_a_past(&memory);

	rig_run_ms(rig, 60000);
	int32_t permille = rig_status(rig)->soc_permille, bound_permille = rig->status.soc_bound_permille;
	for (unsigned i = 0; i < 50; i++) {
		assert_int_equal(rig_restart(rig), 0);
		rig_run_ms(rig, 15000);
	}
	assert_near(rig_status(rig)->soc_permille, permille, 10);
	assert_true(rig->status.soc_bound_permille >= bound_permille - 5);
}

static void a_store_full_of_nonsense_is_got_over(void **state)
{
	static struct memory memory;
	struct rig *rig = rig_with_a_past(&memory);

	for (unsigned i = 0; i < STORED_COVARIANCES; i++)
		rig->memory.charge.covariance[i] = (i % 2 ? -1 : 1) * (INT64_C(1) << 49);
	rig_run_ms(rig, 600000);
	assert_near(rig_status(rig)->soc_permille, llround(10 * pack_percent(&rig->world.pack)), 40);
}

static void a_late_store_adds_what_has_been_counted(void **state)
{
	static struct memory memory;
	struct rig *rig = rig_with_a_past(&memory);
	int32_t stored_permille =
		(int32_t)(memory.charge.remaining_nc * 1000 / (memory.charge.full_mah * NC_PER_MAH));

	rig->cycle.state.recalled = true; /* so that the rig holds it back */
	rig_run_ms(rig, 6000);
	assert_int_equal(rig_status(rig)->soc_source, SOC_ESTIMATOR);
	rig_set(rig, "current_ma", "-10000");
	rig_run_ms(rig, 180000);
	rig_set(rig, "onlooker", "reset");
	rig_run_ms(rig, 2000);
	rig_request(rig, (struct request){ .kind = REQUEST_RECALL, .memory = &memory });
	rig_run_ms(rig, 1000);
	assert_near(rig_status(rig)->estimate_permille, stored_permille - 51, 5);
	rig_run_ms(rig, 20000);
	assert_true(rig->world.onlooker.largest_step < 0.3);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_correction_is_the_textbooks),
		cmocka_unit_test(an_outlier_moves_a_filter_less_than_a_likely_reading),
		cmocka_unit_test(the_median_is_a_cells_own_value),
		cmocka_unit_test(the_shown_value_keeps_its_rules_whatever_it_is_aimed_at),
		cmocka_unit_test(the_cycle_allocates_nothing),
		cmocka_unit_test(all_that_was_learned_is_stored),
		cmocka_unit_test(another_model_starts_without_the_old_ones_errors),
		cmocka_unit_test(a_rest_shows_the_offset_where_the_voltage_cannot),
		cmocka_unit_test(a_resistance_is_taken_between_steady_currents),
		cmocka_unit_test(restarts_do_not_make_it_surer),
		cmocka_unit_test(a_store_full_of_nonsense_is_got_over),
		cmocka_unit_test(a_late_store_adds_what_has_been_counted),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
