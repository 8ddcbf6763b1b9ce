/* The bq34z100 emulator's bus, commands, flags and Control(). */
#include "test-bq34z100.h"

static unsigned fas_and_ss(struct bench *b)
{
	return ask(b, 0x0000) & 0x6000;
}

static void send_unseal_key(struct bench *b)
{
	assert_int_equal(send_bytes(b, BYTES(0x00, 0x14, 0x04)), 0);
	assert_int_equal(send_bytes(b, BYTES(0x00, 0x72, 0x36)), 0);
}

static unsigned flags_after_s(struct bench *b, uint64_t seconds)
{
	run_ms(b, 1000 * seconds);
	return get(b, FLAGS);
}

static void answers_after_250_ms_and_measures_each_second(void **state)
{
	struct bench *b = *state;

	bq34z100_emu_power_cycle(b->emu);
	run_us(b, 249999);
	assert_int_equal(send_bytes(b, NULL, 0), -ENXIO);
	run_us(b, 1);
	assert_int_equal(get(b, 0x3C), 6400);
	run_us(b, 749999);
	assert_int_equal(get(b, 0x0C), 0);
	run_us(b, 1);
	b->inputs.pack_mv = 47000;
	run_us(b, 999999);
	assert_int_equal(get(b, VOLTAGE), 48000);
	run_us(b, 1);
	assert_int_equal(get(b, VOLTAGE), 47000);
}

static void commands_have_their_units_and_scale(void **state)
{
	static const struct {
		uint8_t reg;
		int plain, scaled_by_4;
	} words[] = {
		{ 0x02, 0x013C, 0x013C }, { 0x04, 3600, 900 },      { 0x06, 6000, 1500 },
		{ 0x08, 48000, 48000 },   { 0x0A, -2000, -500 },    { 0x0C, 2981, 2981 },
		{ 0x10, -2000, -500 },    { 0x18, 108, 108 },       { 0x1A, 65535, 65535 },
		{ 0x24, 17280, 4320 },    { 0x26, 9600, 2400 },     { 0x2A, 2981, 2981 },
		{ 0x2C, 17, 17 },         { 0x2E, 94, 94 },         { 0x3A, 0x0961, 0x2961 },
		{ 0x3C, 6400, 1600 },     { 0x62, 0x0600, 0x0600 }, { 0x68, 3600, 900 },
		{ 0x6A, 6000, 1500 },
	};
	struct bench *b = *state;

	for (size_t i = 0; i < ARRAY_LEN(words); i++)
		assert_int_equal(get(b, words[i].reg), (uint16_t)words[i].plain);
	bq34z100_emu_fit_commissioned(b->emu, &(struct bq34z100_emu_board){ 13, 62.5, 1, 6400, 4 });
	run_ms(b, 1000);
	for (size_t i = 0; i < ARRAY_LEN(words); i++)
		assert_int_equal(get(b, words[i].reg), (uint16_t)words[i].scaled_by_4);
}

static void times_follow_the_average_current(void **state)
{
	struct bench *b = *state;

	run_ms(b, 250);
	b->inputs.current_ma = 2000;
	run_ms(b, 750);
	assert_int_equal(get(b, 0x10), 2000);
	assert_int_equal(get(b, 0x0A), 1000);
	assert_int_equal(get(b, 0x18), 65535);
	assert_int_equal(get(b, 0x1A), 144);
	assert_int_equal(get(b, 0x26), 0);
}

static void values_too_large_saturate(void **state)
{
	struct bench *b = *state;

	b->inputs.current_ma = -40000;
	b->inputs.pack_mv = 70000;
	run_ms(b, 1000);
	assert_int_equal(get(b, 0x10), 0x8000);
	assert_int_equal(get(b, VOLTAGE), 65535);
	b->inputs.current_ma = -1;
	run_ms(b, 1000);
	assert_int_equal(get(b, 0x18), 65534);
}

static void charge_flags_have_hysteresis(void **state)
{
	static const struct {
		double mah;
		unsigned flags;
	} steps[] = {
		{ 151, 0x0101 },  { 150, 0x0105 },  { 76, 0x0105 },   { 75, 0x0107 },   { 99, 0x0107 },
		{ 100, 0x0105 },  { 174, 0x0105 },  { 175, 0x0101 },  { 5880, 0x0101 }, { 5940, 0x0001 },
		{ 6000, 0x0201 }, { 5880, 0x0201 }, { 5820, 0x0001 }, { 5700, 0x0001 }, { 5640, 0x0101 },
	};
	struct bench *b = *state;

	for (size_t i = 0; i < ARRAY_LEN(steps); i++) {
		b->inputs.remaining_mah = steps[i].mah;
		assert_int_equal(flags_after_s(b, 1), steps[i].flags);
	}
}

static void temperature_flags_need_time_and_current(void **state)
{
	static const struct {
		double c, ma;
		unsigned flags;
	} seconds[] = {
		{ 45, 500, 0x0100 },  { 46, 500, 0x0800 }, { 55, 500, 0x0800 }, { 55, 500, 0x8800 },
		{ 51, 500, 0x8800 },  { 50, 500, 0x0800 }, { 60, 0, 0x0C00 },   { 60, -500, 0x0C01 },
		{ 60, -500, 0x4C01 }, { 56, 0, 0x4C00 },   { 55, 0, 0x0800 },   { 41, 0, 0x0800 },
		{ 40, 0, 0x0100 },    { 0, 0, 0x0100 },    { -5, 0, 0x0800 },   { -6, 0, 0x0C00 },
		{ 4, 0, 0x0800 },     { 5, 0, 0x0100 },
	};
	struct bench *b = *state;

	for (size_t i = 0; i < ARRAY_LEN(seconds); i++) {
		b->inputs.temperature_c = seconds[i].c;
		b->inputs.current_ma = seconds[i].ma;
		assert_int_equal(flags_after_s(b, 1), seconds[i].flags);
	}
}

static void rest_brings_an_open_circuit_reading(void **state)
{
	struct bench *b = *state;

	b->inputs.current_ma = 0;
	assert_int_equal(flags_after_s(b, 419), 0x0100);
	assert_int_equal(flags_after_s(b, 1), 0x0180);
	b->inputs.current_ma = -500;
	assert_int_equal(flags_after_s(b, 1), 0x0181);
	b->inputs.current_ma = 0;
	assert_int_equal(flags_after_s(b, 59), 0x0180);
	b->habits->dsg_flag_at_rest = true;
	assert_int_equal(flags_after_s(b, 1), 0x0101);
}

static void bad_transfers_are_refused(void **state)
{
	struct bench *b = *state;

	assert_int_equal(bq34z100_emu_transfer(b->emu, 0x0B, NULL, 0, NULL, 0, 66, &b->stretch_us), -ENXIO);
	assert_int_equal(bq34z100_emu_transfer(b->emu, 0x55, NULL, 0, NULL, 0, 65, &b->stretch_us), -ENXIO);
	assert_int_equal(send_bytes(b, BYTES(0x7F)), 0);
	assert_int_equal(send_bytes(b, BYTES(0x80)), -EIO);
	assert_int_equal(send_bytes(b, BYTES(VOLTAGE, 0)), -EIO);
	assert_int_equal(send_bytes(b, BYTES(0x62, 0)), -EIO);
	assert_int_equal(send_bytes(b, BYTES(0x00, 1, 0, 0)), -EIO);
	assert_int_equal(send_bytes(b, BYTES(0x3E, 64)), -EIO);
	assert_int_equal(send_bytes(b, BYTES(0x61, 0)), -EIO);
	assert_int_equal(send_bytes(b, BYTES(0x3F, 1)), 0);
}

static void pointer_wraps_and_outlives_the_transfer(void **state)
{
	struct bench *b = *state;
	uint8_t in[4] = { 0 };

	assert_int_equal(transfer(b, BYTES(0x7F), in, sizeof(in)), 0);
	assert_int_equal(in[3], 60);
	assert_int_equal(transfer(b, NULL, 0, in, 1), 0);
	assert_int_equal(in[0], 1);
}

static uint64_t stretch_of_a_read_us(struct bench *b)
{
	get(b, VOLTAGE);
	return b->stretch_us;
}

static void clock_is_stretched_now_and_then(void **state)
{
	struct bench *b = *state;

	run_us(b, 8999999);
	assert_in_range(stretch_of_a_read_us(b), 1, 99);
	run_us(b, 1);
	assert_int_equal(stretch_of_a_read_us(b), 4500);
	assert_in_range(stretch_of_a_read_us(b), 1, 99);
	run_ms(b, 10000);
	assert_int_equal(stretch_of_a_read_us(b), 4500);

	control(b, 0x0010);
	assert_in_range(stretch_of_a_read_us(b), 6000, 8000);
	b->habits->extra_stretch_us = 800000;
	assert_in_range(stretch_of_a_read_us(b), 800001, 800099);
}

static void garbling_gives_no_error(void **state)
{
	struct bench *b = *state;

	b->habits->garbles = true;
	assert_int_equal(get(b, VOLTAGE), 0xFFFF);
}

static void fast_polling_may_reset_it(void **state)
{
	struct bench *b = *state;
	uint8_t in[2];

	for (int i = 0; i < 5; i++)
		get(b, VOLTAGE);
	b->habits->resets_when_polled_fast = true;
	for (int i = 0; i < 5; i++) {
		run_ms(b, 500);
		get(b, VOLTAGE);
		get(b, FLAGS);
	}
	run_us(b, 499999);
	assert_int_equal(transfer(b, BYTES(VOLTAGE), in, sizeof(in)), -ENXIO);
	run_ms(b, 250);
	assert_int_equal(ask(b, 0x0005), 1);
}

static void subcommands_answer_after_their_wait(void **state)
{
	struct bench *b = *state;

	assert_int_equal(ask(b, 0x0001), 0x0100);
	control(b, 0x0002);
	run_us(b, 1999);
	assert_int_equal(get(b, 0x00), 0x0100);
	run_us(b, 1);
	assert_int_equal(get(b, 0x00), 0x0016);
	assert_int_equal(ask(b, 0x0007), 0x0002);

	control(b, 0x0017);
	run_us(b, 19999);
	assert_int_equal(get(b, 0x00), 0x0002);
	run_us(b, 1);
	assert_in_range(get(b, 0x00), 0x0003, 0x7FFF);
}

static void keys_work_in_order_and_after_their_wait(void **state)
{
	struct bench *b = *state;

	control(b, 0xFFFF);
	control(b, 0xFFFF);
	control(b, 0x0414);
	control(b, 0x0000);
	control(b, 0x3672);
	run_ms(b, 100);
	assert_int_equal(fas_and_ss(b), 0x6000);

	send_unseal_key(b);
	run_us(b, 99999);
	assert_int_equal(send_bytes(b, BYTES(0x61, 0)), -EIO);
	run_us(b, 1);
	assert_int_equal(send_bytes(b, BYTES(0x61, 0)), 0);
	assert_int_equal(fas_and_ss(b), 0x4000);

	control(b, 0xFFFF);
	control(b, 0xFFFF);
	run_ms(b, 100);
	assert_int_equal(fas_and_ss(b), 0x0000);
	control(b, 0x0020);
	run_us(b, 199999);
	assert_int_equal(send_bytes(b, BYTES(0x61, 0)), 0);
	run_us(b, 1);
	assert_int_equal(fas_and_ss(b), 0x6000);
}

static void reset_needs_unsealing_and_seals_again(void **state)
{
	struct bench *b = *state;

	control(b, 0x0041);
	assert_int_equal(ask(b, 0x0005), 0);
	send_unseal_key(b);
	run_ms(b, 100);
	control(b, 0x0041);
	assert_int_equal(send_bytes(b, NULL, 0), -ENXIO);
	run_ms(b, 250);
	assert_int_equal(ask(b, 0x0005), 1);
	assert_int_equal(fas_and_ss(b), 0x6000);
}

static void hdq_mode_outlives_a_power_cycle(void **state)
{
	struct bench *b = *state;

	send_unseal_key(b);
	run_ms(b, 100);
	control(b, 0x7C40);
	bq34z100_emu_power_cycle(b->emu);
	run_ms(b, 1000);
	assert_int_equal(send_bytes(b, NULL, 0), -ENXIO);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BENCH_TEST(answers_after_250_ms_and_measures_each_second),
		BENCH_TEST(commands_have_their_units_and_scale),
		BENCH_TEST(times_follow_the_average_current),
		BENCH_TEST(values_too_large_saturate),
		BENCH_TEST(charge_flags_have_hysteresis),
		BENCH_TEST(temperature_flags_need_time_and_current),
		BENCH_TEST(rest_brings_an_open_circuit_reading),
		BENCH_TEST(bad_transfers_are_refused),
		BENCH_TEST(pointer_wraps_and_outlives_the_transfer),
		BENCH_TEST(clock_is_stretched_now_and_then),
		BENCH_TEST(garbling_gives_no_error),
		BENCH_TEST(fast_polling_may_reset_it),
		BENCH_TEST(subcommands_answer_after_their_wait),
		BENCH_TEST(keys_work_in_order_and_after_their_wait),
		BENCH_TEST(reset_needs_unsealing_and_seals_again),
		BENCH_TEST(hdq_mode_outlives_a_power_cycle),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
