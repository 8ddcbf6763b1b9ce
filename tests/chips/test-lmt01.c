/* The LMT01 emulator's counts and timing. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>

#include "lib/base/macros.h"
#include "sim/chips/lmt01.h"

/* Of a typical chip */
#define CONVERSION_US UINT64_C(50000)
#define CYCLE_US UINT64_C(97000)

static uint64_t one_burst(double celsius)
{
	struct lmt01_emu emu = { 0 };

	return lmt01_emu_pulses(&emu, celsius, true, CYCLE_US);
}

static void bursts_have_the_typical_counts(void **state)
{
	static const int celsius[] = { -50, -40, -20, 0, 20, 40, 60, 80, 100, 120, 150 };
	static const unsigned counts[] = { 26, 181, 494, 808, 1125, 1443, 1762, 2084, 2407, 2731, 3218 };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(celsius); i++)
		assert_int_equal(one_burst(celsius[i]), counts[i]);
}

static void counts_between_rows_are_interpolated_and_rounded(void **state)
{
	(void)state;
	assert_int_equal(one_burst(30), 1284);
	assert_int_equal(one_burst(1), 824);    /* 823.85 */
	assert_int_equal(one_burst(140), 3056); /* 3055.67 */
}

static void counts_stay_valid_beyond_the_table(void **state)
{
	(void)state;
	assert_int_equal(one_burst(-50.5), 18);
	assert_int_equal(one_burst(-51), 15);
	assert_int_equal(one_burst(-INFINITY), 15);
	assert_int_equal(one_burst(NAN), 15);
	assert_int_equal(one_burst(150.5), 3226);
	assert_int_equal(one_burst(151), 3228);
	assert_int_equal(one_burst(INFINITY), 3228);
}

static void pace_sets_conversion_pulse_rate_and_cycle(void **state)
{
	static const struct {
		int pace;
		uint64_t conversion_us, cycle_us, khz;
	} rows[] = { { -1, 46000, 90000, 94 }, { 0, 50000, 97000, 88 }, { 1, 54000, 104000, 82 } };

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
		struct lmt01_emu emu = { .habits.pace = rows[i].pace };

		for (uint64_t n = 0; n < 3; n++) {
			uint64_t start_us = n * rows[i].cycle_us + rows[i].conversion_us;
			uint64_t before = n * 3228;

			assert_int_equal(lmt01_emu_pulses(&emu, 200, true, start_us), before);
			assert_int_equal(lmt01_emu_pulses(&emu, 200, true, start_us + 10000),
			                 before + 10 * rows[i].khz);
			assert_int_equal(lmt01_emu_pulses(&emu, 200, true, start_us + 40000), before + 3228);
		}
	}
}

static void burst_keeps_the_temperature_of_its_start(void **state)
{
	struct lmt01_emu emu = { 0 };

	(void)state;
	lmt01_emu_pulses(&emu, -40, true, CONVERSION_US - 1);
	lmt01_emu_pulses(&emu, 20, true, CONVERSION_US);
	assert_int_equal(lmt01_emu_pulses(&emu, -40, true, CONVERSION_US + 5000), 440);
	assert_int_equal(lmt01_emu_pulses(&emu, 100, true, 3 * CYCLE_US), 1125 + 2 * 2407);
}

static void total_is_the_same_however_often_it_is_asked_for(void **state)
{
	struct lmt01_emu often = { 0 };

	(void)state;
	for (uint64_t now_us = 0; now_us < 2 * US_PER_S; now_us += 997) {
		struct lmt01_emu once = { 0 };

		assert_int_equal(lmt01_emu_pulses(&often, 25, true, now_us),
		                 lmt01_emu_pulses(&once, 25, true, now_us));
	}
}

static void years_pass_in_one_call(void **state)
{
	const uint64_t cycles = UINT64_C(10000000000);
	struct lmt01_emu emu = { 0 };

	(void)state;
	assert_int_equal(lmt01_emu_pulses(&emu, 0, true, cycles * CYCLE_US + CONVERSION_US + 1000),
	                 cycles * 808 + 88);
}

static void broken_wire_cuts_the_burst_and_restarts_the_chip(void **state)
{
	struct lmt01_emu emu = { 0 };

	(void)state;
	assert_int_equal(lmt01_emu_pulses(&emu, 20, true, CONVERSION_US + 1000), 88);
	assert_int_equal(lmt01_emu_pulses(&emu, 20, false, US_PER_S), 88);
	assert_int_equal(lmt01_emu_pulses(&emu, 0, true, US_PER_S + CONVERSION_US), 88);
	assert_int_equal(lmt01_emu_pulses(&emu, 0, true, US_PER_S + CYCLE_US), 88 + 808);
}

static void time_does_not_run_backwards(void **state)
{
	struct lmt01_emu emu = { 0 };

	(void)state;
	assert_int_equal(lmt01_emu_pulses(&emu, 0, true, 2 * CYCLE_US), 2 * 808);
	assert_int_equal(lmt01_emu_pulses(&emu, 0, true, 1000), 2 * 808);
	assert_int_equal(lmt01_emu_pulses(&emu, 0, false, 1000), 2 * 808);
	assert_int_equal(lmt01_emu_pulses(&emu, 0, true, 3 * CYCLE_US), 3 * 808);
}

static void change_of_pace_takes_no_pulse_back(void **state)
{
	struct lmt01_emu emu = { 0 };

	(void)state;
	assert_int_equal(lmt01_emu_pulses(&emu, 20, true, 60000), 880);
	emu.habits.pace = 1;
	assert_int_equal(lmt01_emu_pulses(&emu, 20, true, 61000), 880);
	assert_int_equal(lmt01_emu_pulses(&emu, 20, true, 104000), 1125);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(bursts_have_the_typical_counts),
		cmocka_unit_test(counts_between_rows_are_interpolated_and_rounded),
		cmocka_unit_test(counts_stay_valid_beyond_the_table),
		cmocka_unit_test(pace_sets_conversion_pulse_rate_and_cycle),
		cmocka_unit_test(burst_keeps_the_temperature_of_its_start),
		cmocka_unit_test(total_is_the_same_however_often_it_is_asked_for),
		cmocka_unit_test(years_pass_in_one_call),
		cmocka_unit_test(broken_wire_cuts_the_burst_and_restarts_the_chip),
		cmocka_unit_test(time_does_not_run_backwards),
		cmocka_unit_test(change_of_pace_takes_no_pulse_back),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
