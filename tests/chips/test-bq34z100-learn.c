/* The bq34z100 emulator's learning cycle, on a pack of 6400 mAh. */
#include "test-bq34z100.h"

enum {
	RUP_DIS = 4,
	VOK = 2,
	QEN = 1,
	FC = 0x0200,
	HOUR = 3600,
};

static void flow(struct bench *b, double ma, double cell_mv, uint64_t seconds)
{
	b->inputs.current_ma = ma;
	b->inputs.pack_mv = 13 * cell_mv;
	run_ms(b, 1000 * seconds);
}

static unsigned status_after_rest(struct bench *b, uint64_t seconds)
{
	flow(b, 0, 3700, seconds);
	assert_int_equal(get(b, 0x62) >> 8 & 7, witness(b).update_status);
	return witness(b).update_status;
}

static void begin(struct bench *b, uint8_t update_status)
{
	flow(b, 0, 3700, 1);
	fit_unsealed(b);
	assert_true(write_flash(b, 82, 4, BYTES(update_status)));
	assert_true(write_flash(b, 88, 30, BYTES(0, 0)));
	run_ms(b, 900);
	assert_int_equal(ask(b, 0) & 7, 0);
	control(b, 0x0021);
	run_ms(b, 998);
}

static void fill(struct bench *b, double mah)
{
	flow(b, mah, 3900, HOUR);
	flow(b, 80, 4150, 90);
}

static void drain(struct bench *b, double ma, double mah)
{
	flow(b, -ma, 3600, (uint64_t)(mah * HOUR / ma));
}

static void begin_at_05(struct bench *b)
{
	begin(b, 0);
	fill(b, 6000);
	assert_int_equal(status_after_rest(b, 2 * HOUR), 5);
}

static void a_good_cycle_goes_through_04_05_and_06(void **state)
{
	struct bench *b = *state;

	begin(b, 0);
	assert_int_equal(status_after_rest(b, 6 * HOUR), 4);
	assert_int_equal(get(b, 0x02) >> 8, 100);
	b->inputs.remaining_mah = b->inputs.full_mah = 6100;
	flow(b, 6000, 3900, HOUR);
	flow(b, 80, 4150, 79);
	assert_false(get(b, FLAGS) & FC);
	flow(b, 80, 4150, 1);
	assert_true(get(b, FLAGS) & FC);
	assert_int_equal(get(b, 0x6E), 6002);

	assert_int_equal(status_after_rest(b, 2 * HOUR - 1), 4);
	assert_int_equal(ask(b, 0) & 7, VOK | QEN);
	assert_int_equal(status_after_rest(b, 1), 5);
	assert_int_equal(ask(b, 0) & 7, QEN);
	assert_int_equal(peek_word(b, 82, 0), 6100);
	assert_int_equal(get(b, 0x02) >> 8, 3);

	drain(b, 1280, 3000);
	assert_false(get(b, FLAGS) & FC);
	assert_int_equal(get(b, 0x62), 0x0507);
	assert_int_equal(ask(b, 0) & 7, VOK | QEN);
	b->habits->passed_counts_discharge = true;
	assert_int_equal(get(b, 0x6E), 3000);
	flow(b, -1280, 3000, 2);
	assert_int_equal(get(b, 0x62), 0x050E);
	assert_int_equal(status_after_rest(b, 5 * HOUR - 1), 5);
	assert_int_equal(status_after_rest(b, 2), 6);
	assert_int_equal(get(b, 0x02) >> 8, 1);
	assert_int_equal(peek_word(b, 82, 7), -1280);
	assert_int_not_equal(peek_word(b, 88, 30), 0);

	fill(b, 6000);
	flow(b, 0, 4100, 2 * HOUR + 1);
	assert_int_equal(get(b, 0x62), 0x0E00);
}

static void a_golden_image_goes_from_02_to_06(void **state)
{
	struct bench *b = *state;

	begin(b, 2);
	assert_int_equal(status_after_rest(b, 1), 6);
}

static void a_charge_that_never_tapers_teaches_nothing(void **state)
{
	struct bench *b = *state;
	static const double ends[][2] = { { 100, 4150 }, { 40, 4150 }, { 80, 4099 } };

	for (size_t i = 0; i < ARRAY_LEN(ends); i++) {
		begin(b, 0);
		flow(b, 6000, 3900, HOUR);
		flow(b, ends[i][0], ends[i][1], 600);
		assert_int_equal(status_after_rest(b, 6 * HOUR), 4);
	}
}

static void a_short_or_broken_charge_teaches_nothing(void **state)
{
	struct bench *b = *state;

	begin(b, 0);
	fill(b, 5750);
	assert_int_equal(status_after_rest(b, 6 * HOUR), 4);

	begin(b, 0);
	flow(b, 3000, 3700, HOUR);
	drain(b, 500, 1);
	fill(b, 3000);
	assert_int_equal(status_after_rest(b, 6 * HOUR), 4);

	drain(b, 1280, 6000);
	assert_int_equal(status_after_rest(b, 5 * HOUR), 4);
	assert_int_equal(get(b, 0x02) >> 8, 5);
	fill(b, 5770);
	assert_int_equal(status_after_rest(b, 2 * HOUR), 5);
}

static void the_load_must_be_neither_light_nor_heavy(void **state)
{
	struct bench *b = *state;
	static const unsigned loads[][2] = { { 630, 5 }, { 650, 6 }, { 2100, 6 }, { 2150, 5 } };

	for (size_t i = 0; i < ARRAY_LEN(loads); i++) {
		begin_at_05(b);
		drain(b, loads[i][0], 6000);
		assert_int_equal(status_after_rest(b, 5 * HOUR), loads[i][1]);
	}
}

static void the_discharge_must_not_pause_and_needs_its_rest(void **state)
{
	struct bench *b = *state;
	static const unsigned pauses[][2] = { { 59, 6 }, { 60, 5 }, { 6 * HOUR, 5 } };

	for (size_t i = 0; i < ARRAY_LEN(pauses); i++) {
		begin_at_05(b);
		drain(b, 1280, 3000);
		flow(b, 0, 3700, pauses[i][0]);
		drain(b, 1280, 3000);
		flow(b, -1280, 3000, 1);
		assert_int_equal(status_after_rest(b, 5 * HOUR), pauses[i][1]);
	}

	begin_at_05(b);
	drain(b, 1280, 6000);
	fill(b, 6000);
	assert_int_equal(status_after_rest(b, 5 * HOUR), 5);
}

static void rup_dis_may_follow_a_reset(void **state)
{
	struct bench *b = *state;

	b->inputs.current_ma = 0;
	bq34z100_emu_set_awkward(b->emu, true);
	fit_unsealed(b);
	run_ms(b, 358000);
	assert_true(ask(b, 0) & RUP_DIS);
	run_ms(b, 1000);
	assert_false(ask(b, 0) & RUP_DIS);
}

/* A thousand years would time out if each second cost anything. */
static void state_time_saturates_and_a_long_rest_is_cheap(void **state)
{
	struct bench *b = *state;

	flow(b, 500, 3700, 11);
	assert_int_equal(get(b, 0x6C), 10);
	flow(b, 0, 3700, 60 + 60000);
	assert_int_equal(get(b, 0x6C), 60000);
	flow(b, 0, 3700, UINT64_C(1000) * 365 * 24 * HOUR);
	assert_int_equal(get(b, 0x6C), 65535);
	flow(b, -500, 3700, 3);
	assert_int_equal(get(b, 0x6C), 2);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BENCH_TEST(a_good_cycle_goes_through_04_05_and_06),
		BENCH_TEST(a_golden_image_goes_from_02_to_06),
		BENCH_TEST(a_charge_that_never_tapers_teaches_nothing),
		BENCH_TEST(a_short_or_broken_charge_teaches_nothing),
		BENCH_TEST(the_load_must_be_neither_light_nor_heavy),
		BENCH_TEST(the_discharge_must_not_pause_and_needs_its_rest),
		BENCH_TEST(rup_dis_may_follow_a_reset),
		BENCH_TEST(state_time_saturates_and_a_long_rest_is_cheap),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
