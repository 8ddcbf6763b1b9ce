/* The bq769x0 emulator's bus, registers, boot and SHIP, and what it tells a safety monitor. */
#include "tests/chips/test-bq769x0.h"

static void fit_crc(struct bench *b, uint8_t address)
{
	fit_part(b, (struct bq769x0_emu_part){ 3, 15, address, true, 380, 30 });
}

static void expect_read(struct bench *b, uint8_t reg, const uint8_t *expected, size_t len)
{
	uint8_t in[16];

	assert_int_equal(bq769x0_emu_transfer(b->emu, b->address, &reg, 1, in, len), 0);
	assert_memory_equal(in, expected, len);
}

static unsigned read_at_pointer(struct bench *b)
{
	uint8_t in = 0;

	assert_int_equal(bq769x0_emu_transfer(b->emu, b->address, NULL, 0, &in, 1), 0);
	return in;
}

static void enter_ship(struct bench *b)
{
	for (unsigned shut = 0; shut <= 2; shut++)
		put(b, SYS_CTRL1, shut);
}

static void impossible_parts_are_refused(void **state)
{
	static const struct bq769x0_emu_part parts[] = {
		{ 0, 0, 0x08, false, 380, 0 },   { 4, 16, 0x08, false, 380, 0 },
		{ 1, 2, 0x08, false, 380, 0 },   { 1, 6, 0x08, false, 380, 0 },
		{ 3, 8, 0x08, false, 380, 0 },   { 1, 5, 0x10, false, 380, 0 },
		{ 1, 5, 0x08, false, 364, 0 },   { 1, 5, 0x08, false, 397, 0 },
		{ 1, 5, 0x08, false, 380, 128 }, { 1, 5, 0x08, false, 380, -129 },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_LEN(parts); i++)
		assert_null(bq769x0_emu_new(&parts[i]));
}

static void crc_frames_match_at_both_addresses(void **state)
{
	static const struct {
		uint8_t address, cc_cfg, clear, block, ship[3], read_19, read_00, read_cells;
	} first_crcs[] = {
		{ 0x08, 0x7A, 0x2B, 0x64, { 0xF6, 0xF1, 0xF8 }, 0x0D, 0x42, 0x0A },
		{ 0x18, 0x39, 0x68, 0x27, { 0xB5, 0xB2, 0xBB }, 0xA3, 0xEC, 0xA4 },
	};
	struct bench *b = *state;

	for (size_t i = 0; i < ARRAY_LEN(first_crcs); i++) {
		fit_crc(b, first_crcs[i].address);
		expect_read(b, CC_CFG, BYTES(0x00, first_crcs[i].read_00));
		assert_int_equal(send_bytes(b, BYTES(0x0B, 0x19, first_crcs[i].cc_cfg)), 0);
		expect_read(b, CC_CFG, BYTES(0x19, first_crcs[i].read_19));
		assert_int_equal(send_bytes(b, BYTES(0x00, 0x80, first_crcs[i].clear)), 0);

		assert_int_equal(
			send_bytes(b, BYTES(0x06, 0x8B, first_crcs[i].block, 0x5A, 0x81, 0x50, 0xB7)), 0);
		assert_int_equal(get(b, PROTECT1), 0x8B);
		assert_int_equal(get(b, PROTECT2), 0x5A);
		assert_int_equal(get(b, PROTECT3), 0x50);

		for (uint8_t shut = 0; shut <= 2; shut++)
			assert_int_equal(send_bytes(b, BYTES(0x04, shut, first_crcs[i].ship[shut])), 0);
		assert_false(pins(b).awake);

		run_ms(b, 125);
		b->habits->adc_on_at_boot = true;
		b->inputs.cell_mv[0] = 2364.7;
		b->inputs.cell_mv[1] = 3051.8;
		boot(b);
		run_ms(b, 240);
		expect_read(b, VC(1),
		            BYTES(0x18, first_crcs[i].read_cells, 0x00, 0x00, 0x1F, 0x5D, 0x10, 0x70));
	}
}

static void bad_crc_voids_the_write(void **state)
{
	struct bench *b = *state;

	fit_crc(b, 0x08);
	assert_int_equal(send_bytes(b, BYTES(0x06, 0x8B, 0x64, 0x5A, 0x80)), -EIO);
	assert_int_equal(get(b, PROTECT1), 0x00);

	b->habits->keeps_bytes_before_bad_crc = true;
	assert_int_equal(send_bytes(b, BYTES(0x06, 0x8B, 0x64, 0x5A, 0x80)), -EIO);
	assert_int_equal(get(b, PROTECT1), 0x8B);
	assert_int_equal(get(b, PROTECT2), 0x00);

	assert_int_equal(send_bytes(b, BYTES(OV_TRIP, 0x00, 0x00)), -EIO);
	assert_int_equal(read_at_pointer(b), 0xAC);
	b->habits->bad_crc_zeroes_pointer = true;
	assert_int_equal(send_bytes(b, BYTES(OV_TRIP, 0x00, 0x00)), -EIO);
	assert_int_equal(read_at_pointer(b), 0x00);
}

static void wrong_framing_fails_silently(void **state)
{
	struct bench *b = *state;

	assert_int_equal(send_bytes(b, BYTES(SYS_CTRL1, 0x01, 0xF1)), 0);
	assert_true(pins(b).chg); /* the CRC landed on the FET bits */

	fit_crc(b, 0x08);
	put(b, CC_CFG, 0x19);
	assert_int_equal(get_word(b, CC_CFG), 0x0042);
}

static void pointer_steps_and_outlives_the_transfer(void **state)
{
	struct bench *b = *state;

	expect_read(b, SYS_STAT, BYTES(0, 0, 0, 0, 0, 0, 0, 0, 0));
	assert_int_equal(read_at_pointer(b), 0xAC);
	assert_int_equal(bq769x0_emu_peek(b->emu, SYS_STAT), 0x00);
	assert_int_equal(read_at_pointer(b), 0x97);
	assert_int_equal(send_bytes(b, BYTES(OV_TRIP)), 0);
	assert_int_equal(read_at_pointer(b), 0xAC);
	assert_int_equal(bq769x0_emu_transfer(b->emu, 0x18, NULL, 0, NULL, 0), -ENXIO);
}

static void trim_registers_need_masking(void **state)
{
	struct bench *b = *state;

	bq769x0_emu_set_trim(b->emu, 380, 30);
	expect_read(b, 0x50, BYTES(0x04 | 0xF3, 0x1E));
	assert_int_equal(get(b, 0x59), 0xE0 | 0x1F);

	bq769x0_emu_set_trim(b->emu, 381, -1);
	expect_read(b, 0x50, BYTES(0x08 | 0xF3, 0xFF));
	assert_int_equal(get(b, 0x59), 0x00 | 0x1F);

	bq769x0_emu_set_trim(b->emu, 400, -200);
	expect_read(b, 0x50, BYTES(0x0C | 0xF3, 0x80));
}

static void absent_registers_and_reserved_bits_store_nothing(void **state)
{
	struct bench *b = *state;

	fit(b, 1, 5);
	b->habits->unlisted_value = 0xA5;
	put(b, CELLBAL2, 0x01);
	put(b, VC(5), 0x12);
	expect_read(b, CELLBAL1, BYTES(0x00, 0xA5, 0xA5, 0x00));
	expect_read(b, VC(5), BYTES(0x00, 0x00, 0xA5));
	expect_read(b, TS1, BYTES(0x00, 0x00, 0xA5, 0xA5, 0xA5, 0xA5, 0x00, 0x00, 0xA5));
	assert_false(witness(b).wrote_reserved_bits);

	assert_int_equal(send_bytes(b, BYTES(PROTECT1, 0xFF, 0xFF, 0xFF)), 0);
	expect_read(b, PROTECT1, BYTES(0x9F, 0x7F, 0xF0));
	assert_true(witness(b).wrote_reserved_bits);

	b->habits->reserved_bits_read_high = true;
	expect_read(b, SYS_STAT, BYTES(0x40, 0xE0, 0xA5, 0xA5, 0x64, 0x1C));
	expect_read(b, BAT, BYTES(0x00, 0x00, 0xC0, 0x00));
	assert_int_equal(get_word(b, CC), 0);
}

static void pulse_boot_pin(struct bench *b, uint64_t us)
{
	b->inputs.boot_high = true;
	run_us(b, us);
	b->inputs.boot_high = false;
	apply(b);
}

static void boot_takes_a_2_ms_pulse_and_10_ms_more(void **state)
{
	struct bench *b = *state;

	bq769x0_emu_power_cycle(b->emu);
	pulse_boot_pin(b, 1999);
	assert_int_equal(bq769x0_emu_next_event_us(b->emu), NEVER);
	run_ms(b, 100);
	assert_false(pins(b).awake);
	assert_int_equal(send_bytes(b, NULL, 0), -ENXIO);

	pulse_boot_pin(b, 2000);
	assert_true(pins(b).awake);
	run_us(b, 9999);
	assert_int_equal(send_bytes(b, NULL, 0), -ENXIO);
	run_us(b, 1);
	assert_int_equal(get(b, SYS_STAT), 0x00);

	bq769x0_emu_power_cycle(b->emu);
	b->habits->boots_on_short_pulse = true;
	pulse_boot_pin(b, 9);
	assert_false(pins(b).awake);
	pulse_boot_pin(b, 10);
	assert_true(pins(b).awake);
}

static void boot_pin_held_high_wakes_nothing(void **state)
{
	struct bench *b = *state;

	b->inputs.boot_high = true;
	apply(b);
	enter_ship(b);
	run_ms(b, 1000);
	assert_false(pins(b).awake);
}

static void ship_needs_the_exact_sequence(void **state)
{
	static const uint8_t wrong[][4] = {
		{ 0, 0, 0, 2 }, { 0, 2, 1, 2 }, { 0, 1, 1, 2 }, { 0, 1, 3, 2 }, { 0, 1, 0, 2 }
	};
	struct bench *b = *state;

	for (size_t i = 0; i < ARRAY_LEN(wrong); i++) {
		for (size_t step = 0; step < ARRAY_LEN(wrong[i]); step++)
			put(b, SYS_CTRL1, wrong[i][step]);
		assert_true(pins(b).awake);
	}
	put(b, SYS_CTRL1, 0);
	put(b, SYS_CTRL1, 1);
	put(b, CC_CFG, 0x19);
	put(b, SYS_CTRL1, 2);
	assert_true(pins(b).awake);
}

static void ship_turns_everything_off_and_resets(void **state)
{
	struct bench *b = *state;

	assert_int_equal(send_bytes(b, BYTES(CELLBAL1, 1, 1, 1, 0x18, 0x43, 1, 1, 0x10, 0xFF, 1, 0x19)), 0);
	run_ms(b, 2000);
	assert_true(pins(b).chg && pins(b).dsg && pins(b).alert && pins(b).bleeding_cells);
	enter_ship(b);
	assert_false(pins(b).chg || pins(b).dsg || pins(b).alert || pins(b).bleeding_cells);
	assert_int_equal(send_bytes(b, NULL, 0), -ENXIO);

	run_ms(b, 125);
	boot(b);
	run_ms(b, 1000);
	expect_read(b, SYS_STAT, BYTES(0, 0, 0, 0, 0, 0, 0, 0, 0, 0xAC, 0x97, 0, 0, 0));
}

static void boot_during_shutdown_raises_xready(void **state)
{
	struct bench *b = *state;

	enter_ship(b);
	run_us(b, 124999);
	boot(b);
	assert_int_equal(get(b, SYS_STAT), 0x20);
}

static void witness_wants_every_trip_written_then_read(void **state)
{
	struct bench *b = *state;

	assert_int_equal(send_bytes(b, BYTES(PROTECT1, 0x8B, 0x5A, 0x50, 0x6E)), 0);
	get_block(b, PROTECT1, 5);
	assert_false(witness(b).trips_read_back);
	put(b, UV_TRIP, 0x97);
	assert_false(witness(b).trips_read_back);
	get(b, UV_TRIP);
	assert_true(witness(b).trips_read_back);

	b->habits->ignores_trip_writes = true;
	put(b, OV_TRIP, 0x70);
	assert_int_equal(get(b, OV_TRIP), 0x6E);
	assert_false(witness(b).trips_read_back);
	put(b, OV_TRIP, 0x6E);
	get(b, OV_TRIP);
	assert_true(witness(b).trips_read_back);

	bq769x0_emu_power_cycle(b->emu);
	assert_false(witness(b).trips_read_back);
}

static void witness_wants_true_data_of_every_cell(void **state)
{
	struct bench *b = *state;

	fit(b, 3, 14);
	assert_false(witness(b).adc_on);
	put(b, SYS_CTRL1, 0x10);
	assert_true(witness(b).adc_on);
	run_ms(b, 799);
	get_block(b, VC(1), 30);
	run_ms(b, 1);
	get_block(b, VC(11), 6);
	get(b, VC(15));
	get(b, VC(15) + 1);
	assert_int_equal(witness(b).cells_read_us, 0);
	get_word(b, VC(15));
	assert_int_equal(witness(b).cells_read_us, b->now_us);

	uint64_t read_us = b->now_us;
	bq769x0_emu_raise_xready(b->emu);
	run_ms(b, 250);
	get_block(b, VC(1), 30);
	assert_int_equal(witness(b).cells_read_us, read_us);
}

static void witness_wants_a_thermistor_and_a_new_current_sample(void **state)
{
	struct bench *b = *state;

	put(b, SYS_CTRL1, 0x10);
	run_ms(b, 2000);
	put(b, SYS_CTRL1, 0x18);
	put(b, SYS_CTRL2, 0x40);
	get_block(b, TS1, 8);
	assert_int_equal(witness(b).temps_read_us, 0);
	assert_int_equal(witness(b).current_read_us, 0);

	run_ms(b, 2000);
	get_block(b, TS1, 8);
	assert_int_equal(witness(b).current_read_us, b->now_us);
	run_us(b, 1);
	get_block(b, TS1, 8);
	assert_int_equal(witness(b).temps_read_us, b->now_us);
	assert_int_equal(witness(b).current_read_us, b->now_us - 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BENCH_TEST(impossible_parts_are_refused),
		BENCH_TEST(crc_frames_match_at_both_addresses),
		BENCH_TEST(bad_crc_voids_the_write),
		BENCH_TEST(wrong_framing_fails_silently),
		BENCH_TEST(pointer_steps_and_outlives_the_transfer),
		BENCH_TEST(trim_registers_need_masking),
		BENCH_TEST(absent_registers_and_reserved_bits_store_nothing),
		BENCH_TEST(boot_takes_a_2_ms_pulse_and_10_ms_more),
		BENCH_TEST(boot_pin_held_high_wakes_nothing),
		BENCH_TEST(ship_needs_the_exact_sequence),
		BENCH_TEST(ship_turns_everything_off_and_resets),
		BENCH_TEST(boot_during_shutdown_raises_xready),
		BENCH_TEST(witness_wants_every_trip_written_then_read),
		BENCH_TEST(witness_wants_true_data_of_every_cell),
		BENCH_TEST(witness_wants_a_thermistor_and_a_new_current_sample),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
