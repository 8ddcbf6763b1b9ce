/* The BQ79606A emulator's comparators, faults and balancing. */
#include "tests/chips/test-bq79606a.h"

enum {
	OV_MASK = 0x004,
	OTUT_CTRL = 0x02C,
	CB_CONFIG = 0x10D,
	CB_CELL1_CTRL = 0x10E,
	CB_DONE_THRESH = 0x114,
	CB_SW_EN = 0x115,
	OV_RESET = 0x129,
	SYS_FAULT2_RESET = 0x13C,
	CB_DONE = 0x261,
	UT_FAULT = 0x293,
	OT_FAULT = 0x294,
	TONE_FAULT = 0x295,
};

/* At 2.8 and 4.3 V. */
static void guard(struct bench *b)
{
	put(b, ALL, OVUV_CTRL, 0x3F);
	put(b, ALL, UV_THRESH, 0x54);
	put(b, ALL, OV_THRESH, 0x5C);
	put(b, ALL, CONTROL2, 0x04);
	clear_faults(b);
}

/* The base's lowest three cells, each for that many seconds. */
static void balance(struct bench *b, unsigned config, unsigned seconds)
{
	put(b, 0, CB_CONFIG, 0x80 | config);
	for (unsigned cell = 0; cell < 3; cell++)
		put(b, 0, CB_CELL1_CTRL + cell, 0x80 | seconds);
	put(b, 0, CONTROL2, peek(b, 0, CONTROL2) | 0x20);
}

static unsigned bleeding(const struct bench *b)
{
	return bq79606a_emu_bleeding(b->emu, 0);
}

static void voltage_faults_latch_with_hysteresis(void **state)
{
	struct bench *b = *state;

	guard(b);
	put(b, ALL, OV_THRESH, 0x00); /* not latched */
	clear_faults(b);
	b->inputs.cell_mv[1] = 4299;
	b->inputs.cell_mv[8] = 2801;
	run_ms(b, 100);
	assert_false(bq79606a_emu_nfault_low(b->emu));
	assert_int_equal(get(b, 1, UV_FAULT), 0);

	b->inputs.cell_mv[1] = 4301;
	b->inputs.cell_mv[8] = 2799;
	run_ms(b, 18);
	assert_true(bq79606a_emu_nfault_low(b->emu));
	assert_int_equal(get(b, 0, FAULT_SUMMARY), 0x02);
	assert_int_equal(get(b, 1, UV_FAULT), 0x04);

	b->inputs.cell_mv[1] = 4201;
	run_ms(b, 18);
	put(b, 0, OV_RESET, 0xFF);
	assert_int_equal(get(b, 0, OV_FAULT), 0x02);
	b->inputs.cell_mv[1] = 4199;
	run_ms(b, 18);
	assert_int_equal(get(b, 0, OV_FAULT), 0x02);
	put(b, 0, OV_RESET, 0xFF);
	assert_false(bq79606a_emu_nfault_low(b->emu));
}

static void temperature_comparators_need_tsref(void **state)
{
	struct bench *b = *state;

	put(b, ALL, OTUT_CTRL, 0x07);
	for (unsigned gpio = 0; gpio < 3; gpio++)
		put(b, ALL, GPIO1_CONF + gpio, 0x20);
	put(b, ALL, CONTROL2, 0x18);
	assert_int_equal(get(b, 0, OT_FAULT), 0x3F);
	clear_faults(b);

	/* The factory's limits are 25 and 70 %. */
	memcpy(b->inputs.thermistor_ohm[0], (double[]){ 3300, 23500, 3400, 0 }, 4 * sizeof(double));
	run_ms(b, 18);
	assert_int_equal(get(b, 0, OT_FAULT), 0x01);
	assert_int_equal(get(b, 0, UT_FAULT), 0x02);
}

static void witness_follows_the_thresholds(void **state)
{
	struct bench *b = *state;

	assert_false(witness(b, 1).guarding);
	assert_near(witness(b, 1).ov_mv, 4500, 0);
	guard(b);
	assert_true(witness(b, 1).guarding);
	assert_near(witness(b, 1).ov_mv, 4300, 0);
	assert_near(witness(b, 1).uv_mv, 2800, 0);

	/* A reply proves nothing until it is taken, nor after another write. */
	send_command(b, false, 1, UV_THRESH, 1);
	run_ms(b, 1);
	assert_false(witness(b, 1).trips_read_back);
	put(b, 1, OV_THRESH, 0x5B);
	assert_int_equal(receive(b), 8);
	assert_false(witness(b, 1).trips_read_back);
	assert_int_equal(get_word(b, 1, UV_THRESH), 0x545B);
	assert_true(witness(b, 1).trips_read_back);
}

static void changed_setting_needs_a_new_register_crc(void **state)
{
	struct bench *b = *state;

	clear_faults(b);
	assert_false(bq79606a_emu_nfault_low(b->emu));
	put(b, 0, OV_MASK, 0x01);
	run_ms(b, 2);
	put(b, 0, SYS_FAULT2_RESET, 0xFF);
	assert_int_equal(get(b, 0, SYS_FAULT2), 0x01);
	clear_faults(b);
	run_ms(b, 10);
	assert_int_equal(get(b, 0, SYS_FAULT2), 0);

	uint8_t settings[0xC8];

	for (unsigned reg = 0; reg < sizeof(settings); reg++)
		settings[reg] = peek(b, 0, reg);
	assert_int_equal(crc(settings, sizeof(settings)), 0);

	bq79606a_emu_raise(b->emu, 0, OV_FAULT, 0x01);
	assert_int_equal(get(b, 0, OV_FAULT), 0x01);
	assert_false(bq79606a_emu_nfault_low(b->emu));
	bq79606a_emu_raise(b->emu, 0, OV_FAULT, 0x02);
	assert_true(bq79606a_emu_nfault_low(b->emu));
}

static void fault_wire_carries_tones_and_heartbeats(void **state)
{
	struct bench *b = *state;

	guard(b);
	bq79606a_emu_raise(b->emu, 3, OV_FAULT, 0x01);
	run_ms(b, 2000);
	assert_false(bq79606a_emu_nfault_low(b->emu));

	put(b, ALL, COMM_CTRL, 0x3F);
	put(b, ALL, DAISY_CHAIN_CTRL, 0x3F);
	put(b, 3, DAISY_CHAIN_CTRL, 0x3E);
	clear_faults(b);
	run_ms(b, 2000);
	assert_false(bq79606a_emu_nfault_low(b->emu));
	bq79606a_emu_raise(b->emu, 3, OV_FAULT, 0x01);
	run_ms(b, 4);
	assert_int_equal(get(b, 0, TONE_FAULT), 0x04);

	clear_faults(b);
	put(b, ALL, 0x12C, 0xFF);
	b->habits->cut[0] = true;
	run_ms(b, 599);
	assert_false(bq79606a_emu_nfault_low(b->emu));
	run_ms(b, 401);
	assert_int_equal(get(b, 0, TONE_FAULT), 0x02);
}

static void hot_die_warns_and_then_shuts_down(void **state)
{
	struct bench *b = *state;

	clear_faults(b);
	b->inputs.die_c = 115;
	assert_int_equal(get(b, 0, SYS_FAULT1), 0x40);
	b->inputs.die_c = 123;
	assert_int_equal(get(b, 0, SYS_FAULT1), SILENT);
	b->inputs.die_c = 25;
	start(b);
	assert_int_equal(get(b, 0, SYS_FAULT1), 0x09);
}

static void banks_take_turns_until_their_timers_end(void **state)
{
	struct bench *b = *state;

	balance(b, 0x08 | 0x02, 3);
	assert_int_equal(bleeding(b), 0x05);
	run_ms(b, 1999);
	assert_int_equal(bq79606a_emu_next_event_us(b->emu), b->now_us + 1000);
	run_ms(b, 1);
	assert_int_equal(bleeding(b), 0x02);
	run_ms(b, 2000);
	assert_int_equal(bleeding(b), 0x05);
	run_ms(b, 1999);
	assert_int_equal(bleeding(b), 0x02);
	assert_int_equal(peek(b, 0, DEV_STAT) & 0x70, 0x10);
	run_ms(b, 1);
	assert_int_equal(bleeding(b), 0);
	assert_int_equal(get(b, 0, DEV_STAT) & 0x70, 0x40);
	assert_int_equal(get(b, 0, CB_DONE), 0x3F);
}

static void pause_freezes_a_cycle_and_zero_timers_stop_it(void **state)
{
	struct bench *b = *state;

	b->inputs.bleed_drop_mv = 40;
	put(b, 0, CELL_ADC_CTRL, 0x3F);
	put(b, 0, CONTROL2, 0x01);
	balance(b, 0, 2);
	run_ms(b, 1000);
	assert_near(get_mv(b, 0, VCELL(1)), 3660, 0.1);
	assert_near(get_mv(b, 0, VCELL(2)), 3740, 0.1);
	put(b, 0, CB_SW_EN, 0x40);
	run_ms(b, 5000);
	assert_int_equal(get(b, 0, DEV_STAT) & 0x70, 0x30);
	assert_near(get_mv(b, 0, VCELL(1)), 3700, 0.1);
	put(b, 0, CB_SW_EN, 0x00);
	run_ms(b, 900);
	assert_int_equal(bleeding(b), 0x05);
	balance(b, 0, 0);
	assert_int_equal(bleeding(b), 0);
	assert_int_equal(get(b, 0, CB_DONE), 0x15);
}

static void threshold_or_fault_ends_balancing(void **state)
{
	struct bench *b = *state;

	clear_faults(b);
	put(b, 0, CB_DONE_THRESH, 0x60);
	balance(b, 0x04, 30);
	b->inputs.cell_mv[0] = 3600;
	run_ms(b, 1);
	b->inputs.cell_mv[0] = 3700;
	run_ms(b, 1);
	assert_int_equal(bleeding(b), 0x04);
	bq79606a_emu_raise(b->emu, 0, OT_FAULT, 0x01);
	assert_int_equal(bleeding(b), 0);
	assert_int_equal(get(b, 0, CB_DONE) & 0x40, 0x40);
}

static void balancing_blinds_the_comparators(void **state)
{
	struct bench *b = *state;

	guard(b);
	balance(b, 0, 1);
	b->inputs.cell_mv[5] = 4400;
	run_ms(b, 999);
	assert_int_equal(peek(b, 0, OV_FAULT), 0);
	assert_true(witness(b, 0).guarding);
	run_ms(b, 19);
	assert_int_equal(peek(b, 0, OV_FAULT), 0x20);
}

static void manual_mode_refuses_neighbours(void **state)
{
	struct bench *b = *state;

	put(b, 0, CB_SW_EN, 0x83);
	put(b, 0, CB_SW_EN, 0x89); /* not latched */
	assert_int_equal(bleeding(b), 0);
	put(b, 0, CB_SW_EN, 0x00);
	put(b, 0, CB_SW_EN, 0x89);
	run_ms(b, 59999);
	assert_int_equal(bleeding(b), 0x09);
	run_ms(b, 1); /* only the time-out ends it */
	assert_int_equal(bleeding(b), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BENCH_TEST(voltage_faults_latch_with_hysteresis),
		BENCH_TEST(temperature_comparators_need_tsref),
		BENCH_TEST(witness_follows_the_thresholds),
		BENCH_TEST(changed_setting_needs_a_new_register_crc),
		BENCH_TEST(fault_wire_carries_tones_and_heartbeats),
		BENCH_TEST(hot_die_warns_and_then_shuts_down),
		BENCH_TEST(banks_take_turns_until_their_timers_end),
		BENCH_TEST(pause_freezes_a_cycle_and_zero_timers_stop_it),
		BENCH_TEST(threshold_or_fault_ends_balancing),
		BENCH_TEST(balancing_blinds_the_comparators),
		BENCH_TEST(manual_mode_refuses_neighbours),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
