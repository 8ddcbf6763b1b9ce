/* The bq769x0 emulator's trips, latches and FET pins. */
#include "tests/chips/test-bq769x0.h"

enum {
	OCD = 0x01,
	SCD = 0x02,
	OV = 0x04,
	UV = 0x08,
	OVRD_ALERT = 0x10,
	XREADY = 0x20,
	CC_READY = 0x80,
};

enum {
	CHG = 0x01,
	DSG = 0x02,
};

static unsigned fet_pins(const struct bench *b)
{
	return (pins(b).chg ? CHG : 0U) | (pins(b).dsg ? DSG : 0U);
}

/* Ends just as the lowest group has converted. */
static void switch_on(struct bench *b)
{
	put(b, SYS_CTRL1, 0x18);
	put(b, SYS_CTRL2, CHG | DSG);
	run_ms(b, 1000);
}

static void expect_trip_after_us(struct bench *b, unsigned fault, uint64_t us)
{
	run_us(b, us - 1);
	assert_int_equal(get(b, SYS_STAT) & fault, 0);
	assert_int_equal(bq769x0_emu_next_event_us(b->emu), b->now_us + 1);
	run_us(b, 1);
	assert_int_equal(get(b, SYS_STAT) & fault, fault);
}

/* Logs as TI's software did, at each CC_READY, with the counter at every phase to the cell groups. */
static void replay_log(struct bench *b, unsigned protect3, unsigned cell, double mv, unsigned trip_sample,
                       unsigned status, unsigned ctrl2)
{
	for (uint64_t phase_ms = 0; phase_ms < 250; phase_ms += 25) {
		fit(b, 3, 15);
		assert_int_equal(send_bytes(b, BYTES(PROTECT3, (uint8_t)protect3, 0x6E, 0x97)), 0);
		switch_on(b);
		run_ms(b, phase_ms);
		put(b, SYS_CTRL2, 0x43);
		b->inputs.cell_mv[cell - 1] = mv;

		for (unsigned sample = 1; sample <= trip_sample + 3; sample++) {
			run_ms(b, 250);
			assert_near(get_word(b, VC(cell)) * 0.377 + 45, mv, 0.2);
			assert_int_equal(get(b, SYS_STAT), sample < trip_sample ? 0x80 : status);
			assert_int_equal(get(b, SYS_CTRL2), sample < trip_sample ? 0x43 : ctrl2);
			put(b, SYS_STAT, CC_READY);
		}
		assert_int_equal(fet_pins(b), ctrl2 & (CHG | DSG));
	}
}

static void tida_00255_logs_are_reproduced(void **state)
{
	replay_log(*state, 0x40, 14, 2016, 16, 0x88, 0x41);
	replay_log(*state, 0x00, 12, 3990, 4, 0x84, 0x42);
}

static void voltage_thresholds_match_the_trip_codes(void **state)
{
	static const struct {
		int gain_uv, offset_mv;
		uint8_t ov_trip, uv_trip;
		double ov_mv, uv_mv;
	} rows[] = {
		{ 382, 0, 0x00, 0x00, 3132, 1565 },  { 382, 0, 0xFF, 0xFF, 4691, 3123 },
		{ 382, 0, 0xAC, 0x97, 4184, 2488 },  { 382, 0, 0xBF, 0x99, 4300, 2500 },
		{ 377, 45, 0x00, 0x00, 3136, 1589 }, { 377, 45, 0xFF, 0xFF, 4675, 3127 },
		{ 377, 45, 0xAC, 0x97, 4174, 2500 }, { 377, 45, 0x6E, 0x97, 3800, 2500 },
	};
	struct bench *b = *state;

	for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
		bq769x0_emu_set_trim(b->emu, rows[i].gain_uv, rows[i].offset_mv);
		put(b, OV_TRIP, rows[i].ov_trip);
		put(b, UV_TRIP, rows[i].uv_trip);
		assert_near(witness(b).ov_mv, rows[i].ov_mv, 0.5);
		assert_near(witness(b).uv_mv, rows[i].uv_mv, 0.5);
	}
}

static void codes_trip_only_past_the_threshold(void **state)
{
	static const struct {
		int code;
		bool on_equal;
		unsigned status;
	} rows[] = {
		{ 0x2AC8, false, 0 }, { 0x2AC9, false, OV }, { 0x2AC7, true, 0 }, { 0x2AC8, true, OV },
		{ 0x1970, false, 0 }, { 0x196F, false, UV }, { 0x1971, true, 0 }, { 0x1970, true, UV },
		{ 0x0517, false, 0 }, { 0x0518, false, UV },
	};
	struct bench *b = *state;

	for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
		fit(b, 3, 9);
		b->habits->trips_on_equal = rows[i].on_equal;
		b->inputs.cell_mv[8] = rows[i].code * 0.377 + 45;
		run_ms(b, 5000);
		assert_int_equal(get(b, SYS_STAT), 0); /* the ADC is off */
		switch_on(b);
		run_ms(b, 5000);
		assert_int_equal(get(b, SYS_STAT), rows[i].status);
	}
}

static void voltage_delays_match_the_table(void **state)
{
	static const uint64_t ov_s[] = { 1, 2, 4, 8 };
	static const uint64_t uv_s[] = { 1, 4, 8, 16 };
	struct bench *b = *state;

	switch_on(b);
	for (unsigned code = 0; code < 4; code++) {
		put(b, PROTECT3, code << 4 | (3 - code) << 6);
		b->inputs.cell_mv[0] = 4300;
		expect_trip_after_us(b, OV, ov_s[code] * US_PER_S);
		b->inputs.cell_mv[0] = 2000;
		expect_trip_after_us(b, UV, uv_s[3 - code] * US_PER_S);
		put(b, SYS_STAT, OV | UV);
	}
}

static void a_dip_or_a_new_threshold_restarts_the_delay(void **state)
{
	struct bench *b = *state;

	switch_on(b);
	b->inputs.cell_mv[0] = 4300;
	run_ms(b, 750);
	b->inputs.cell_mv[0] = 4000;
	run_ms(b, 250);
	b->inputs.cell_mv[0] = 4300;
	b->inputs.cell_mv[1] = 2000;
	run_ms(b, 750);
	assert_int_equal(send_bytes(b, BYTES(OV_TRIP, 0xAB, 0x98)), 0);
	run_ms(b, 500);

	/* Neither the same thresholds again nor clearing clear bits does. */
	assert_int_equal(send_bytes(b, BYTES(OV_TRIP, 0xAB, 0x98)), 0);
	assert_int_equal(get(b, SYS_STAT), 0);
	put(b, SYS_STAT, OV | UV);
	expect_trip_after_us(b, OV | UV, 500000);
}

static void a_lasting_fault_trips_again(void **state)
{
	struct bench *b = *state;

	switch_on(b);
	b->inputs.cell_mv[0] = 4300;
	run_ms(b, 3000);
	put(b, SYS_STAT, OV);
	expect_trip_after_us(b, OV, 1000000);
	b->habits->retrips_at_once = true;
	put(b, SYS_STAT, OV);
	expect_trip_after_us(b, OV, 250000);
}

static void current_thresholds_match_the_table(void **state)
{
	static const int scd_mv[] = { 22, 33, 44, 56, 67, 78, 89, 100, 44, 67, 89, 111, 133, 155, 178, 200 };
	static const int ocd_mv[] = {
		8,  11, 14, 17, 19, 22, 25, 28, 31, 33, 36, 39, 42, 44, 47, 50,
		17, 22, 28, 33, 39, 44, 50, 56, 61, 67, 72, 78, 83, 89, 94, 100,
	};
	struct bench *b = *state;

	for (unsigned i = 0; i < ARRAY_LEN(ocd_mv); i++) {
		unsigned rsns = i / 16;

		put(b, PROTECT1, rsns << 7 | i % 8);
		put(b, PROTECT2, i % 16);
		assert_near(witness(b).ocd_uv, 1000.0 * ocd_mv[i], 0);
		assert_near(witness(b).scd_uv, 1000.0 * scd_mv[8 * rsns + i % 8], 0);
	}
}

static void current_delays_match_the_table(void **state)
{
	static const uint64_t ocd_ms[] = { 8, 20, 40, 80, 160, 320, 640, 1280 };
	static const uint64_t scd_us[] = { 70, 100, 200, 400 };
	struct bench *b = *state;

	b->inputs.shunt_uv = -22001;
	for (unsigned code = 0; code < ARRAY_LEN(ocd_ms); code++) {
		put(b, PROTECT1, code % 4 << 3);
		put(b, PROTECT2, code << 4);
		put(b, SYS_STAT, OCD | SCD);
		put(b, SYS_CTRL2, CHG | DSG);
		expect_trip_after_us(b, SCD, scd_us[code % 4]);
		assert_int_equal(fet_pins(b), CHG);
		expect_trip_after_us(b, OCD, ocd_ms[code] * US_PER_MS - scd_us[code % 4]);
	}
}

static void ocd_needs_unbroken_discharge_past_one_threshold(void **state)
{
	struct bench *b = *state;

	put(b, PROTECT2, 0x32); /* 14 mV for 80 ms */
	put(b, SYS_CTRL2, CHG | DSG);
	b->inputs.shunt_uv = 200000;
	run_ms(b, 100);
	b->inputs.shunt_uv = -14001;
	run_ms(b, 79);
	b->inputs.shunt_uv = -14000;
	run_ms(b, 100);
	b->inputs.shunt_uv = -14001;
	run_ms(b, 79);
	put(b, PROTECT2, 0x31);
	expect_trip_after_us(b, OCD, 80000);
	assert_int_equal(get(b, SYS_STAT), OCD);
	assert_int_equal(fet_pins(b), CHG);
}

static void a_new_scd_threshold_restarts_its_delay(void **state)
{
	struct bench *b = *state;

	b->inputs.shunt_uv = -50000;
	run_us(b, 69);
	put(b, PROTECT1, 0x01);
	expect_trip_after_us(b, SCD, 70);
}

static void stopping_the_adc_restarts_the_voltage_delays(void **state)
{
	struct bench *b = *state;

	switch_on(b);
	b->inputs.cell_mv[0] = 4300;
	run_ms(b, 750);
	put(b, SYS_CTRL1, 0x00);
	put(b, SYS_CTRL1, 0x10);
	expect_trip_after_us(b, OV, 1000000);
}

static void delay_dis_bypasses_the_delays(void **state)
{
	struct bench *b = *state;

	switch_on(b);
	put(b, SYS_CTRL2, 0x80);
	b->inputs.shunt_uv = -30000;
	b->inputs.cell_mv[0] = 4300;
	b->inputs.cell_mv[1] = 2000;
	apply(b);
	assert_int_equal(get(b, SYS_STAT), OCD | SCD);
	expect_trip_after_us(b, OV | UV, 250000);
}

static void latch_ov(struct bench *b)
{
	switch_on(b);
	b->inputs.cell_mv[0] = 4300;
	run_ms(b, 1000);
	b->inputs.cell_mv[0] = 3200;
	run_ms(b, 1000);
}

static void recovery_is_clear_then_switch_on(void **state)
{
	struct bench *b = *state;

	put(b, CELLBAL1, 0x04);
	latch_ov(b);
	assert_int_equal(pins(b).bleeding_cells, 0x04);
	put(b, SYS_STAT, 0xFF ^ OV);
	put(b, SYS_CTRL2, 0);
	put(b, SYS_CTRL2, CHG | DSG);
	assert_int_equal(get(b, SYS_CTRL2), DSG);
	assert_true(pins(b).alert);

	put(b, SYS_STAT, OV);
	assert_false(pins(b).alert);
	assert_int_equal(fet_pins(b), DSG);
	put(b, SYS_CTRL2, CHG | DSG);
	assert_int_equal(fet_pins(b), CHG | DSG);
}

static void a_latch_may_block_the_other_fet_too(void **state)
{
	struct bench *b = *state;

	b->habits->latch_blocks_both_fets = true;
	latch_ov(b);
	put(b, SYS_CTRL2, DSG);
	assert_int_equal(fet_pins(b), DSG);
	put(b, SYS_CTRL2, 0);
	put(b, SYS_CTRL2, DSG);
	assert_int_equal(fet_pins(b), 0);
}

static void a_refused_bit_may_stick(void **state)
{
	struct bench *b = *state;

	b->habits->refused_fet_bit_sticks = true;
	latch_ov(b);
	assert_int_equal(get(b, SYS_CTRL2), DSG);
	put(b, SYS_CTRL2, CHG | DSG);
	b->inputs.cell_mv[0] = 4300; /* a latched fault cannot trip again */
	run_ms(b, 2000);
	assert_int_equal(get(b, SYS_CTRL2), CHG | DSG);
	assert_int_equal(fet_pins(b), DSG);
	put(b, SYS_STAT, OV);
	assert_int_equal(fet_pins(b), CHG | DSG);
}

static void override_is_unseen_while_the_chip_drives_alert(void **state)
{
	struct bench *b = *state;

	put(b, CELLBAL1, 0x01);
	put(b, SYS_CTRL2, 0x43);
	run_ms(b, 250);
	b->inputs.alert_driven = true;
	run_ms(b, 1000);
	assert_int_equal(fet_pins(b), CHG | DSG);

	put(b, SYS_STAT, CC_READY);
	assert_int_equal(get(b, SYS_STAT), OVRD_ALERT);
	assert_int_equal(fet_pins(b), 0);
	assert_int_equal(pins(b).bleeding_cells, 0x01);
	put(b, SYS_STAT, OVRD_ALERT);
	assert_int_equal(get(b, SYS_STAT), OVRD_ALERT);

	bq769x0_emu_power_cycle(b->emu);
	assert_true(pins(b).alert);
}

static void xready_stops_everything_and_spoils_the_voltages(void **state)
{
	struct bench *b = *state;

	put(b, CELLBAL3, 0x01);
	switch_on(b);
	unsigned true_code = get_word(b, VC(2));

	b->inputs.internal_fault = true;
	run_ms(b, 250);
	assert_int_equal(fet_pins(b), 0);
	assert_int_equal(pins(b).bleeding_cells, 0);
	assert_in_range(get_word(b, VC(2)), true_code - 1000, true_code - 200);
	put(b, SYS_STAT, XREADY);
	assert_int_equal(get(b, SYS_STAT), XREADY);

	b->inputs.internal_fault = false;
	apply(b);
	put(b, SYS_STAT, XREADY);
	run_ms(b, 250);
	assert_int_equal(get(b, SYS_STAT), 0);
	assert_int_equal(get_word(b, VC(2)), true_code);
}

static void load_shows_only_while_chg_is_off(void **state)
{
	struct bench *b = *state;

	put(b, SYS_CTRL1, 0x80);
	assert_int_equal(get(b, SYS_CTRL1), 0x00);
	b->inputs.load_present = true;
	apply(b);
	assert_int_equal(get(b, SYS_CTRL1), 0x80);
	put(b, SYS_CTRL2, CHG);
	assert_int_equal(get(b, SYS_CTRL1), 0x00);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BENCH_TEST(tida_00255_logs_are_reproduced),
		BENCH_TEST(voltage_thresholds_match_the_trip_codes),
		BENCH_TEST(codes_trip_only_past_the_threshold),
		BENCH_TEST(voltage_delays_match_the_table),
		BENCH_TEST(a_dip_or_a_new_threshold_restarts_the_delay),
		BENCH_TEST(a_lasting_fault_trips_again),
		BENCH_TEST(current_thresholds_match_the_table),
		BENCH_TEST(current_delays_match_the_table),
		BENCH_TEST(ocd_needs_unbroken_discharge_past_one_threshold),
		BENCH_TEST(a_new_scd_threshold_restarts_its_delay),
		BENCH_TEST(stopping_the_adc_restarts_the_voltage_delays),
		BENCH_TEST(delay_dis_bypasses_the_delays),
		BENCH_TEST(recovery_is_clear_then_switch_on),
		BENCH_TEST(a_latch_may_block_the_other_fet_too),
		BENCH_TEST(a_refused_bit_may_stick),
		BENCH_TEST(override_is_unseen_while_the_chip_drives_alert),
		BENCH_TEST(xready_stops_everything_and_spoils_the_voltages),
		BENCH_TEST(load_shows_only_while_chg_is_off),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
