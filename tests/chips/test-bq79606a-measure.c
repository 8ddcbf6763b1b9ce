/* The BQ79606A emulator's ADCs, and open sense wires. */
#include "tests/chips/test-bq79606a.h"

enum {
	AUX_ADC_CTRL1 = 0x10A,
	AUX_ADC_CTRL3 = 0x10C,
	VC_CS_CTRL = 0x11A,
	AUX_BAT = 0x225,
	AUX_GPIO1 = 0x22D,
	DIE_TEMP = 0x23B,
	AUX_TSREF = 0x24B,
};

static void convert_continuously(struct bench *b)
{
	put(b, ALL, CELL_ADC_CTRL, 0x3F);
	run_ms(b, 5);
	put(b, ALL, CONTROL2, 0x01);
	run_ms(b, 1);
}

static void single_conversion_takes_901_us(void **state)
{
	struct bench *b = *state;

	put(b, ALL, CELL_ADC_CONF2, 0x00);
	put(b, ALL, CELL_ADC_CTRL, 0x1F);
	put(b, ALL, CONTROL2, 0x01);
	run_ms(b, 5);
	assert_true(get_mv(b, 1, VCELL(1)) < 100); /* it was not given its 5 ms */

	b->inputs.cell_mv[7] = -1000;
	b->inputs.cell_mv[8] = 5500;
	put(b, ALL, CONTROL2, 0x01);
	run_us(b, 900);
	assert_int_equal(peek(b, 1, VCELL(1)), 0x80);
	assert_int_equal(peek(b, 1, DEV_STAT) & 0x05, 0x04);
	run_us(b, 1);
	assert_int_equal(peek(b, 1, VCELL(1)), 0x4B);
	assert_int_equal(peek(b, 1, DEV_STAT) & 0x05, 0x01);

	b->inputs.cell_mv[6] = 3000;
	run_ms(b, 100);
	assert_int_equal(get_word(b, 1, VCELL(1)), 0x4BC7);
	assert_near(get_mv(b, 1, VCELL(2)), -1000, 0.1);
	assert_near(get_mv(b, 1, VCELL(3)), 5000, 0.1);
	assert_int_equal(get_word(b, 1, VCELL(6)), 0x8000);
	assert_int_equal(get_word(b, 1, CONV_CNT), 1);
	assert_int_equal(get_word(b, 1, DIE_TEMP), 979);
}

static void counter_proves_continuous_results_fresh(void **state)
{
	struct bench *b = *state;

	convert_continuously(b);
	b->inputs.cell_mv[0] = 3000;
	run_ms(b, 99);
	assert_int_equal(get_word(b, 0, CONV_CNT), 111);
	assert_int_equal(get_word(b, 0, CONV_CNT), 0);
	assert_near(get_mv(b, 0, VCELL(1)), 3000, 0.1);

	b->habits->adc_stuck[0] = true;
	run_ms(b, 10);
	b->inputs.cell_mv[0] = 4000;
	run_ms(b, 100);
	assert_int_equal(get_word(b, 0, CONV_CNT), 0);
	assert_int_equal(get(b, 0, DEV_STAT) & 0x01, 0x01);
	assert_near(get_mv(b, 0, VCELL(1)), 3000, 0.1);
}

static void filtered_result_lags(void **state)
{
	struct bench *b = *state;

	convert_continuously(b);
	run_ms(b, 100);
	b->inputs.cell_mv[0] = 2700;
	run_us(b, 4 * 901 - 70); /* 0.9 time constants at 40.1 Hz */
	assert_near(get_mv(b, 0, 0x207), 2700 + 1000 * exp(-0.908), 2);
}

static void high_byte_latches_the_low_one(void **state)
{
	struct bench *b = *state;

	convert_continuously(b);
	assert_int_equal(get(b, 0, VCELL(1)), 0x4B);
	b->inputs.cell_mv[0] = 3000;
	run_ms(b, 2);
	assert_int_equal(get(b, 0, VCELL(1) + 1), 0xC7);
	assert_int_equal(get_word(b, 0, VCELL(1)), 0x3D71);
}

static void bridge_and_short_devices_share_the_pack(void **state)
{
	struct bench *b = *state;

	fit(b, 3);
	bq79606a_emu_free(b->emu);
	b->emu = bq79606a_emu_new(&(struct bq79606a_emu_part){ .devices = 3, .cells = { 0, 4, 3 } });
	b->inputs.cell_mv[4] = 3100;
	start(b);
	convert_continuously(b);
	assert_near(get_mv(b, 2, VCELL(1)), 3100, 0.1);
	assert_int_equal(get_word(b, 1, VCELL(5)), 0);
	assert_true(witness(b, 0).guarding);
	assert_false(witness(b, 1).guarding);
}

static void aux_inputs_convert_in_turn(void **state)
{
	struct bench *b = *state;

	b->inputs.thermistor_ohm[1][0] = 30e3;
	b->habits->ratiometric_error = 0.01;
	put(b, 1, GPIO1_CONF, 0x20);
	put(b, 1, 0x028, 0x02); /* GPIO2 is absolute, and keeps its pull-down */
	put(b, 1, AUX_ADC_CTRL1, 0x31);
	put(b, 1, AUX_ADC_CTRL3, 0x02);
	put(b, 1, CONTROL2, 0x10);
	run_ms(b, 2);
	put(b, 1, CONTROL2, 0x13);
	run_us(b, 3645);
	assert_int_equal(peek(b, 1, DEV_STAT) & 0x0A, 0x08);
	assert_int_equal(peek(b, 1, AUX_TSREF), 0x80);
	run_us(b, 2);
	assert_int_equal(peek(b, 1, DEV_STAT) & 0x0A, 0x02);
	assert_near(get_word(b, 1, AUX_BAT) * 2.827, 6 * 3700, 2);
	assert_near(get_mv(b, 1, AUX_TSREF), 2500, 0.1);
	assert_near(get_mv(b, 1, AUX_GPIO1 + 2), 1200, 0.1);
	assert_int_equal(witness(b, 1).gpios_read_us, 0);
	assert_near(get_word(b, 1, AUX_GPIO1) / 13107.2, 0.75 * 1.01, 0.0001);
	assert_in_range(witness(b, 1).gpios_read_us, b->now_us - 3000, b->now_us - 2000);
}

static void witness_counts_only_results_taken_in_full(void **state)
{
	struct bench *b = *state;

	convert_continuously(b);
	assert_int_equal(ask(b, 1, VCELL(1), 11), 1);
	send_command(b, false, 1, VCELL(1), 11);

	uint64_t asked_us = b->now_us;

	run_ms(b, 50);
	assert_int_equal(bq79606a_emu_read(b->emu, b->in, 17, b->baud), 17);
	assert_int_equal(witness(b, 1).cells_read_us, 0);
	assert_int_equal(receive(b), 1);
	assert_in_range(witness(b, 1).cells_read_us, asked_us - 901, asked_us);
}

static void open_wire_shows_only_under_the_sinks(void **state)
{
	struct bench *b = *state;

	b->habits->open_pins[1] = BIT(3);
	b->habits->open_pins[2] = BIT(0);
	convert_continuously(b);
	assert_near(get_mv(b, 1, VCELL(3)), 3700, 0.1);

	put(b, ALL, VC_CS_CTRL, 0x7F);
	run_us(b, 5000 - 60);
	put(b, ALL, VC_CS_CTRL, 0x00);
	run_ms(b, 1000);
	assert_near(get_mv(b, 1, VCELL(2)), 3700, 0.1);
	assert_near(get_mv(b, 1, VCELL(3)), 3700 - 425, 0.2);
	assert_near(get_mv(b, 1, VCELL(4)), 3700 + 425, 0.2);
	assert_near(get_mv(b, 2, VCELL(1)), 3700 - 425, 0.2);

	b->habits->open_pins[1] = 0;
	run_ms(b, 1);
	assert_near(get_mv(b, 1, VCELL(3)), 3700, 0.1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BENCH_TEST(single_conversion_takes_901_us),
		BENCH_TEST(counter_proves_continuous_results_fresh),
		BENCH_TEST(filtered_result_lags),
		BENCH_TEST(high_byte_latches_the_low_one),
		BENCH_TEST(bridge_and_short_devices_share_the_pack),
		BENCH_TEST(aux_inputs_convert_in_turn),
		BENCH_TEST(witness_counts_only_results_taken_in_full),
		BENCH_TEST(open_wire_shows_only_under_the_sinks),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
