/* The bq769x0 emulator's ADC, coulomb counter and balancing. */
#include "tests/chips/test-bq769x0.h"

#include "sim/chips/thermistor.h"

static double input_mv(struct bench *b, unsigned input)
{
	return get_word(b, VC(input)) * 0.377 + 45;
}

static void cells_convert_by_the_trim(void **state)
{
	struct bench *b = *state;

	bq769x0_emu_set_trim(b->emu, 380, 30);
	b->inputs.cell_mv[0] = 2364.7;
	b->inputs.cell_mv[1] = 3051.8;
	b->inputs.cell_mv[2] = 9000;
	b->inputs.cell_mv[3] = -100;
	put(b, SYS_CTRL1, 0x10);
	run_ms(b, 250);
	assert_int_equal(get_word(b, VC(1)), 0x1800);
	assert_int_equal(get_word(b, VC(2)), 0x1F10);
	assert_int_equal(get_word(b, VC(3)), 0x3DE1);
	assert_int_equal(get_word(b, VC(4)), 0);

	bq769x0_emu_set_trim(b->emu, 365, -128);
	run_ms(b, 250);
	assert_near(get_word(b, VC(5)) * 0.365 - 128, 3200, 0.2);
}

static void bat_is_a_quarter_of_the_sum(void **state)
{
	struct bench *b = *state;

	fit(b, 3, 14);
	bq769x0_emu_set_trim(b->emu, 377, 48);
	for (size_t cell = 0; cell < 13; cell++)
		b->inputs.cell_mv[cell] = 4078.5;
	b->inputs.cell_mv[13] = 57099.9 - 13 * 4078.5;
	put(b, SYS_CTRL1, 0x10);
	run_ms(b, 800);
	assert_in_range(get_word(b, BAT), 0x922B, 0x922B + 1); /* the shorted input adds its few codes */
}

static void expect_wiring(struct bench *b, unsigned groups, unsigned cells, unsigned mask)
{
	unsigned cell = 0;

	fit(b, groups, cells);
	for (unsigned i = 0; i < cells; i++)
		b->inputs.cell_mv[i] = 3000 + 50 * i;
	put(b, SYS_CTRL1, 0x10);
	run_ms(b, 800);

	for (unsigned input = 0; input < 5 * groups; input++) {
		bool holds_cell = mask & BIT(input);
		uint8_t cellbal = (uint8_t)(CELLBAL1 + input / 5);

		assert_near(input_mv(b, input + 1), holds_cell ? b->inputs.cell_mv[cell] : 47, 0.2);
		put(b, cellbal, BIT(input % 5));
		assert_int_equal(pins(b).bleeding_inputs, BIT(input));
		assert_int_equal(pins(b).bleeding_cells, holds_cell ? BIT(cell) : 0);
		put(b, cellbal, 0);
		cell += holds_cell;
	}
	assert_int_equal(cell, cells);
}

static void cells_take_the_unshorted_inputs(void **state)
{
	static const unsigned masks[3][7] = {
		{ 0x0013, 0x0017, 0x001F },
		{ 0x0273, 0x0277, 0x02F7, 0x02FF, 0x03FF },
		{ 0x4E73, 0x4E77, 0x4EF7, 0x5EF7, 0x5EFF, 0x5FFF, 0x7FFF },
	};

	for (unsigned groups = 1; groups <= 3; groups++)
		for (unsigned cells = 3 * groups; cells <= 5 * groups; cells++)
			expect_wiring(*state, groups, cells, masks[groups - 1][cells - 3 * groups]);
}

static void readings_are_zero_until_their_first_conversion(void **state)
{
	static const struct {
		uint8_t reg;
		uint64_t ms;
	} firsts[] = { { VC(5), 250 }, { VC(6), 400 }, { VC(15), 800 }, { BAT, 800 }, { TS3, 2000 } };
	struct bench *b = *state;

	for (size_t i = 0; i < ARRAY_LEN(firsts); i++) {
		fit(b, 3, 15);
		run_ms(b, 3000);
		put(b, SYS_CTRL1, 0x10);
		run_us(b, firsts[i].ms * US_PER_MS - 1);
		put(b, SYS_CTRL1, 0x10); /* restarts nothing */
		assert_int_equal(get_word(b, firsts[i].reg), 0);
		run_us(b, 1);
		assert_int_not_equal(get_word(b, firsts[i].reg), 0);
	}
}

static void groups_update_on_their_own_phases_while_enabled(void **state)
{
	struct bench *b = *state;

	put(b, SYS_CTRL1, 0x10);
	run_ms(b, 1000);
	b->inputs.cell_mv[0] = b->inputs.cell_mv[5] = b->inputs.cell_mv[10] = 3300;
	run_ms(b, 50);
	assert_near(input_mv(b, 11), 3300, 0.2);
	assert_near(input_mv(b, 6), 3200, 0.2);
	run_ms(b, 100);
	assert_near(input_mv(b, 6), 3300, 0.2);

	put(b, SYS_CTRL1, 0x00);
	run_ms(b, 1000);
	assert_near(input_mv(b, 1), 3200, 0.2);
}

static void balancing_shifts_the_lowest_input(void **state)
{
	struct bench *b = *state;

	put(b, SYS_CTRL1, 0x10);
	put(b, CELLBAL1, 0x02);
	put(b, CELLBAL2, 0x10);
	run_ms(b, 1000);
	assert_near(input_mv(b, 1), 3209, 0.2);
	assert_near(input_mv(b, 2), 3200, 0.2);
	assert_near(input_mv(b, 6), 3209, 0.2);
	assert_near(input_mv(b, 11), 3205, 0.2);
}

static void thermistor_codes_match_the_table(void **state)
{
	static const unsigned codes[] = {
		8384, 8304, 8204, 8078, 7927, 7743, 7528, 7276, 6992, 6671, 6321,
		5943, 5549, 5140, 4728, 4319, 3921, 3539, 3181, 2845, 2538, 2257,
		2004, 1776, 1574, 1394, 1235, 1095, 971,  862,  766,  682,  608,
	};
	struct bench *b = *state;

	b->inputs.thermistor_ohm[1] = INFINITY;
	b->inputs.thermistor_ohm[2] = 0;
	put(b, SYS_CTRL1, 0x18);
	for (unsigned i = 0; i < ARRAY_LEN(codes); i++) {
		b->inputs.thermistor_ohm[0] = thermistor_103at_ohm(5.0 * i - 50);
		run_ms(b, 2000);
		assert_int_equal(get_word(b, TS1), codes[i]);
	}
	assert_int_equal(get_word(b, TS2), 8639);
	assert_int_equal(get_word(b, TS3), 0);
}

static void thermistor_is_logarithmic_between_and_beyond_the_rows(void **state)
{
	(void)state;
	assert_near(thermistor_103at_ohm(22.5), sqrt(12090.0 * 10000), 0.01);
	assert_near(thermistor_103at_ohm(-55), 329500.0 * 329500 / 247700, 0.01);
	assert_near(thermistor_103at_ohm(115), 757.6 * 757.6 / 857.2, 0.01);
}

static void die_reading_outlasts_temp_sel(void **state)
{
	struct bench *b = *state;

	put(b, SYS_CTRL1, 0x10);
	run_ms(b, 2000);
	assert_int_equal(get_word(b, TS1), 3141);
	b->inputs.die_c = 37.9;
	run_ms(b, 2000);
	put(b, SYS_CTRL1, 0x18);
	run_us(b, 1999999);
	assert_int_equal(get_word(b, TS1), 3000);
	run_us(b, 1);
	assert_int_equal(get_word(b, TS1), 4319);
}

static void boot_pin_held_high_spoils_ts1(void **state)
{
	struct bench *b = *state;

	put(b, SYS_CTRL1, 0x18);
	b->inputs.boot_high = true;
	run_ms(b, 2000);
	assert_int_equal(get_word(b, TS1), 8639);
	assert_int_equal(get_word(b, TS2), 4319);
	assert_int_equal(witness(b).temps_read_us, 0);
}

static void cc_converts_and_overwrites(void **state)
{
	static const struct {
		double uv;
		uint16_t code;
	} samples[] = {
		{ 84400, 0x2710 }, { -131124, 0xC350 },           { -10002, (uint16_t)-1185 },
		{ 300000, 32000 }, { -300000, (uint16_t)-32000 },
	};
	struct bench *b = *state;

	put(b, SYS_CTRL2, 0x40);
	for (size_t i = 0; i < ARRAY_LEN(samples); i++) {
		b->inputs.shunt_uv = samples[i].uv;
		run_ms(b, 250);
		assert_int_equal(get_word(b, CC), samples[i].code);
	}
}

static void cc_is_the_mean_of_its_window(void **state)
{
	struct bench *b = *state;

	b->inputs.shunt_uv = 8440;
	run_ms(b, 70);
	put(b, SYS_CTRL2, 0x40);
	run_ms(b, 50);
	put(b, SYS_CTRL2, 0x43); /* restarts nothing */
	b->inputs.shunt_uv = -844;
	run_ms(b, 200);
	assert_int_equal(get_word(b, CC), (1000 * 50 - 100 * 200) / 250);
}

static void expect_sample_after_us(struct bench *b, uint64_t us)
{
	assert_int_equal(bq769x0_emu_next_event_us(b->emu), b->now_us + us);
	run_us(b, us - 1);
	assert_false(pins(b).alert);
	run_us(b, 1);
	assert_true(pins(b).alert);
	assert_int_equal(get(b, SYS_STAT), 0x80);
}

static void cc_keeps_the_chips_own_time(void **state)
{
	struct bench *b = *state;

	b->habits->clock_error_ppm = 35000;
	b->inputs.shunt_uv = 8440;
	apply(b);
	put(b, SYS_CTRL2, 0x40);
	b->habits->clock_error_ppm = -35000;
	expect_sample_after_us(b, 258750);
	assert_int_equal(get_word(b, CC), 1000);
	assert_int_equal(bq769x0_emu_next_event_us(b->emu), NEVER);
	put(b, SYS_STAT, 0x80);
	expect_sample_after_us(b, 241250);

	put(b, SYS_STAT, 0x80);
	put(b, SYS_CTRL2, 0x00);
	run_ms(b, 1000);
	assert_false(pins(b).alert);
}

static void one_shot_runs_once_and_needs_cc_ready_clear(void **state)
{
	struct bench *b = *state;

	put(b, SYS_CTRL2, 0x20);
	put(b, SYS_CTRL2, 0x00); /* does not call it off */
	assert_int_equal(get(b, SYS_CTRL2), 0x20);
	expect_sample_after_us(b, 250000);
	assert_int_equal(get(b, SYS_CTRL2), 0x00);

	put(b, SYS_CTRL2, 0x20);
	put(b, SYS_STAT, 0x80);
	run_ms(b, 1000);
	assert_int_equal(get(b, SYS_STAT), 0x00);
}

static void frozen_cc_gives_no_samples(void **state)
{
	struct bench *b = *state;

	b->habits->cc_frozen = true;
	b->inputs.shunt_uv = 8440;
	put(b, SYS_CTRL2, 0x40);
	run_ms(b, 1000);
	assert_int_equal(get(b, SYS_STAT), 0x00);
	assert_int_equal(get_word(b, CC), 0);
	b->habits->cc_frozen = false;
	expect_sample_after_us(b, 250000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BENCH_TEST(cells_convert_by_the_trim),
		BENCH_TEST(bat_is_a_quarter_of_the_sum),
		BENCH_TEST(cells_take_the_unshorted_inputs),
		BENCH_TEST(readings_are_zero_until_their_first_conversion),
		BENCH_TEST(groups_update_on_their_own_phases_while_enabled),
		BENCH_TEST(balancing_shifts_the_lowest_input),
		BENCH_TEST(thermistor_codes_match_the_table),
		BENCH_TEST(thermistor_is_logarithmic_between_and_beyond_the_rows),
		BENCH_TEST(die_reading_outlasts_temp_sel),
		BENCH_TEST(boot_pin_held_high_spoils_ts1),
		BENCH_TEST(cc_converts_and_overwrites),
		BENCH_TEST(cc_is_the_mean_of_its_window),
		BENCH_TEST(cc_keeps_the_chips_own_time),
		BENCH_TEST(one_shot_runs_once_and_needs_cc_ready_clear),
		BENCH_TEST(frozen_cc_gives_no_samples),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
