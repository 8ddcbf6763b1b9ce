/* The bq34z100 emulator's measurements, and their calibration. */
#include "test-bq34z100.h"

enum {
	CALEN = 0x1000,
	CCA = 0x0800,
	BCA = 0x0400,
};

static int current(struct bench *b)
{
	return (int16_t)get(b, CURRENT);
}

static unsigned busy_after_ms(struct bench *b, uint64_t ms)
{
	run_ms(b, ms);
	return ask(b, 0) & (CCA | BCA);
}

static void gains_are_stored_as_tis_floats(void **state)
{
	struct bench *b = *state;
	struct bq34z100_emu_board other = board;

	other.shunt_mohm = 2;
	bq34z100_emu_fit_commissioned(b->emu, &other);
	struct bq34z100_emu_witness seen = witness(b);
	assert_memory_equal(seen.flash, "\x82\x18\x93\x75\x96\x2D\x43\x0A", 8);
	other.current_scale = 5;
	bq34z100_emu_fit_commissioned(b->emu, &other);
	seen = witness(b);
	assert_memory_equal(seen.flash, "\x7F\x74\x1F\x21\x94\x0A\x9C\x08", 8);
}

static void current_follows_the_gain_and_the_shunt(void **state)
{
	struct bench *b = *state;
	static const struct {
		uint8_t gain[4];
		int ma;
	} gains[] = {
		{ { 0x81, 0x00, 0x00, 0x00 }, -1000 }, { { 0x81, 0x80, 0x00, 0x00 }, 1000 },
		{ { 0x80, 0x00, 0x00, 0x00 }, -500 },  { { 0x7E, 0x00, 0x00, 0x00 }, -125 },
		{ { 0x7B, 0x1F, 0xBE, 0x77 }, -20 },   { { 0x85, 0x15, 0x2F, 0x25 }, -18648 },
	};

	b->inputs.current_ma = -4768.1;
	fit_unsealed(b);
	for (size_t i = 0; i < ARRAY_LEN(gains); i++) {
		assert_true(write_flash(b, 104, 0, gains[i].gain, 4));
		assert_int_equal(current(b), gains[i].ma);
	}
	bq34z100_emu_set_board(b->emu,
	                       &(struct bq34z100_emu_board){ .divider_ratio = 64, .shunt_mohm = 0.5 });
	run_ms(b, 1000);
	assert_int_equal(current(b), -9324);
	assert_int_equal(get(b, VOLTAGE), 45000);
}

static void voltage_follows_the_divider(void **state)
{
	struct bench *b = *state;

	fit_fresh(b);
	assert_int_equal(get(b, VOLTAGE), 4000);
	assert_true(write_flash(b, 104, 14, BYTES(0xEA, 0x60)));
	assert_int_equal(get(b, VOLTAGE), 48000);

	bq34z100_emu_fit_commissioned(b->emu, &(struct bq34z100_emu_board){ 16, 80, 1, 6400, 1 });
	run_ms(b, 1000);
	assert_int_equal(get(b, VOLTAGE), 3000);
}

static void offsets_remove_the_temperature_errors(void **state)
{
	struct bench *b = *state;

	fit_fresh(b);
	assert_int_equal(get(b, TEMPERATURE), 2981 - 17);
	assert_true(write_flash(b, 104, 12, BYTES(17)));
	assert_int_equal(get(b, TEMPERATURE), 2981);
	assert_true(write_flash(b, 64, 1, BYTES(0x60)));
	assert_int_equal(get(b, TEMPERATURE), 2981 + 23);
	assert_true(write_flash(b, 104, 11, BYTES(256 - 23)));
	assert_int_equal(get(b, TEMPERATURE), 2981);
}

static void saved_offset_runs_remove_the_current_error(void **state)
{
	struct bench *b = *state;

	b->inputs.current_ma = 0;
	fit_fresh(b);
	assert_int_equal(current(b), 0); /* in the deadband */
	assert_true(write_flash(b, 104, 0, BYTES(0x83, 0x18, 0x93, 0x75)));
	assert_int_equal(current(b), 36);

	control(b, 0x000A);
	assert_int_equal(busy_after_ms(b, 0), 0);
	assert_int_equal(busy_after_ms(b, 100), CCA);
	assert_int_equal(busy_after_ms(b, 9000), 0);
	assert_int_equal(current(b), 36);
	control(b, 0x000B);
	run_ms(b, 1000);
	assert_int_equal(current(b), 12);

	control(b, 0x0009);
	assert_int_equal(busy_after_ms(b, 100), CCA | BCA);
	assert_int_equal(busy_after_ms(b, 7000), CCA);
	assert_int_equal(busy_after_ms(b, 1000), 0);
	control(b, 0x000B);
	b->inputs.current_ma = 5;
	reset(b);
	assert_int_equal(current(b), 5);
}

static void a_current_spoils_the_board_offset(void **state)
{
	struct bench *b = *state;

	b->inputs.current_ma = 50;
	fit_unsealed(b);
	control(b, 0x0009);
	run_ms(b, 9000);
	control(b, 0x000B);
	run_ms(b, 1000);
	assert_int_equal(current(b), 0);
}

static void offset_runs_may_be_slow_and_need_calibration_mode(void **state)
{
	struct bench *b = *state;

	bq34z100_emu_set_awkward(b->emu, true);
	fit_fresh(b);
	control(b, 0x000A);
	assert_int_equal(busy_after_ms(b, 100), 0);
	enter_calibration(b);
	control(b, 0x000A);
	assert_int_equal(busy_after_ms(b, 39000), CCA);
	assert_int_equal(busy_after_ms(b, 1000), 0);
}

static void cal_enable_is_a_toggle(void **state)
{
	struct bench *b = *state;

	for (int in_flash = 0; in_flash < 2; in_flash++) {
		b->habits->cal_enable_in_flash = in_flash;
		fit_fresh(b);
		enter_calibration(b);
		assert_true(ask(b, 0) & CALEN);
		assert_int_equal(peek_word(b, 64, 0), in_flash ? 0x4161 : 0x0161);
		control(b, 0x0080);
		enter_calibration(b);
		assert_false(ask(b, 0) & CALEN);
		assert_int_equal(peek_word(b, 64, 0), 0x0161);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BENCH_TEST(gains_are_stored_as_tis_floats),
		BENCH_TEST(current_follows_the_gain_and_the_shunt),
		BENCH_TEST(voltage_follows_the_divider),
		BENCH_TEST(offsets_remove_the_temperature_errors),
		BENCH_TEST(saved_offset_runs_remove_the_current_error),
		BENCH_TEST(a_current_spoils_the_board_offset),
		BENCH_TEST(offset_runs_may_be_slow_and_need_calibration_mode),
		BENCH_TEST(cal_enable_is_a_toggle),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
