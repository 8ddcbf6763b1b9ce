/* The bq34z100 emulator's data flash, its keys and its lock. */
#include "test-bq34z100.h"

static unsigned checksum(struct bench *b)
{
	return get(b, 0x60) & 0xFF;
}

static void checksums_are_tis_and_a_commit_takes_250_ms(void **state)
{
	struct bench *b = *state;

	fit_fresh(b);
	select_block(b, 64, 0);
	assert_int_equal(checksum(b), 0x6D);
	assert_int_equal(send_bytes(b, BYTES(0x40, 0x09)), 0);
	assert_int_equal(send_bytes(b, BYTES(0x47, 0x0D)), 0);
	assert_int_equal(send_bytes(b, BYTES(0x60, 0x59)), 0);
	run_us(b, 249999);
	assert_int_equal(get(b, 0x3A), 0x0161);
	run_us(b, 1);
	assert_int_equal(get(b, 0x3A), 0x0961);
	assert_int_equal(bq34z100_emu_peek(b->emu, 64, 7), 13);

	fit_fresh(b);
	assert_true(write_flash(b, 48, 55, BYTES(3, 'P', 'b', 'A', 0, 0x77))); /* the last is past the end */
	select_block(b, 48, 1);
	assert_int_equal(checksum(b), 0x23);
	assert_int_equal(peek_word(b, 49, 0), 150);
}

static void defaults_lie_among_private_bytes(void **state)
{
	struct bench *b = *state;
	static const int words[][3] = {
		{ 2, 8, 550 },      { 34, 10, 0x7E00 }, { 36, 25, 4200 },    { 48, 11, 1000 },
		{ 48, 30, 0x010B }, { 49, 16, 5 },      { 80, 53, 3000 },    { 80, 82, 1 },
		{ 80, 91, 1000 },   { 81, 9, 400 },     { 82, 7, -299 },     { 89, 30, 1500 },
		{ 104, 8, -1200 },  { 104, 14, 5000 },  { 112, 22, 0x3210 },
	};

	fit_fresh(b);
	for (size_t i = 0; i < ARRAY_LEN(words); i++)
		assert_int_equal(peek_word(b, (uint8_t)words[i][0], (unsigned)words[i][1]), words[i][2]);
	for (unsigned offset = 19; offset < 47; offset++)
		assert_in_range(bq34z100_emu_peek(b->emu, 80, offset), 1, 254);
}

static void a_refused_write_stays_in_the_buffer(void **state)
{
	struct bench *b = *state;

	fit_fresh(b);
	select_block(b, 58, 0);
	assert_int_equal(send_bytes(b, BYTES(0x40, 1, 2, 3)), 0);
	assert_int_equal(send_bytes(b, BYTES(0x60, 0)), 0);
	run_ms(b, 250);
	assert_int_equal(get(b, 0x40), 0x0201);
	select_block(b, 58, 0);
	assert_int_equal(get(b, 0x40), 0);

	bq34z100_emu_set_awkward(b->emu, true);
	assert_int_equal(send_bytes(b, BYTES(0x60, 0)), -EIO);
	assert_int_equal(send_bytes(b, BYTES(0x40, 1, 2)), 0);
	assert_int_equal(send_bytes(b, BYTES(0x40, 1, 2, 3)), -EIO);
}

static void a_commit_under_way_bars_another_and_dies_in_a_reset(void **state)
{
	struct bench *b = *state;

	fit_fresh(b);
	b->habits->nacks_refused_commit = true;
	assert_int_equal(begin_write(b, 58, 0, BYTES(1)), 0);
	assert_int_equal(begin_write(b, 58, 0, BYTES(2)), -EIO);
	reset(b);
	assert_int_equal(peek_word(b, 58, 0), 0);
	assert_int_equal(witness(b).resets, 1);
}

static void new_values_may_wait_for_a_reset(void **state)
{
	struct bench *b = *state;

	bq34z100_emu_set_awkward(b->emu, true);
	fit_fresh(b);
	assert_true(write_flash(b, 48, 11, BYTES(0x19, 0x00)));
	assert_int_equal(get(b, 0x3C), 1000);
	reset(b);
	assert_int_equal(get(b, 0x3C), 6400);
}

static void keys_come_from_flash_and_need_full_access(void **state)
{
	struct bench *b = *state;

	fit_fresh(b);
	reset(b);
	assert_int_equal(ask(b, 0) & 0x6000, 0);
	assert_true(write_flash(b, 112, 0, BYTES(0x12, 0x34, 0x56, 0x78)));
	assert_true(write_flash(b, 58, 0, BYTES(0x42)));
	control(b, 0x0020);
	run_ms(b, 200);
	send_key(b, 0x36720414);
	assert_true(witness(b).sealed);
	assert_int_equal(send_bytes(b, BYTES(0x3F, 1)), 0);
	assert_int_equal(get(b, 0x40), 0x42);
	assert_int_equal(send_bytes(b, BYTES(0x40, 1)), -EIO);

	send_key(b, 0x12345678);
	select_block(b, 112, 0);
	assert_int_equal(get(b, 0x40), 0);
	assert_false(write_flash(b, 112, 0, BYTES(1)));
	assert_true(write_flash(b, 58, 0, BYTES(1)));
	bq34z100_emu_power_cycle(b->emu);
	assert_true(witness(b).sealed);
}

static void either_low_reading_locks_the_flash(void **state)
{
	struct bench *b = *state;

	fit_fresh(b);
	assert_true(write_flash(b, 64, 7, BYTES(13)));
	assert_false(write_flash(b, 64, 7, BYTES(1)));

	fit_fresh(b);
	assert_true(write_flash(b, 104, 14, BYTES(0xEA, 0x60)));
	b->inputs.pack_mv = 33600; /* 560 mV at the pin */
	run_ms(b, 1000);
	assert_true(write_flash(b, 58, 0, BYTES(1)));
	b->inputs.pack_mv = 33599;
	run_ms(b, 1000);
	assert_false(write_flash(b, 58, 0, BYTES(2)));
}

static void calibration_mode_may_get_past_the_lock(void **state)
{
	struct bench *b = *state;

	b->habits->starts_locked = true;
	fit_fresh(b);
	assert_int_equal(get(b, VOLTAGE), 800);
	assert_false(write_flash(b, 68, 0, BYTES(0, 0)));
	enter_calibration(b);
	assert_true(witness(b).locked);
	assert_true(write_flash(b, 68, 0, BYTES(0, 0)));
	assert_false(witness(b).locked);

	b->habits->lock_bars_calibration = true;
	fit_fresh(b);
	enter_calibration(b);
	assert_false(witness(b).calibrating);
}

static void it_enable_may_freeze_the_flash(void **state)
{
	struct bench *b = *state;

	fit_fresh(b);
	control(b, 0x0021);
	assert_true(write_flash(b, 58, 0, BYTES(1)));
	bq34z100_emu_set_awkward(b->emu, true);
	reset(b);
	assert_false(write_flash(b, 58, 0, BYTES(2)));
}

static void the_rate_limit_spares_control_and_flash(void **state)
{
	struct bench *b = *state;

	bq34z100_emu_set_awkward(b->emu, true);
	fit_fresh(b);
	for (int i = 0; i < 5; i++) {
		assert_int_equal(ask(b, 0x0001), 0x0100);
		assert_int_equal(checksum(b), 0xFF);
	}
	get(b, 0x62);
	get(b, 0x62);
	assert_int_equal(transfer(b, BYTES(0x62), (uint8_t[1]){ 0 }, 1), -ENXIO);
}

static void look_alikes_have_other_firmware(void **state)
{
	struct bench *b = *state;

	b->habits->part = BQ34Z100_EMU_R2;
	assert_int_equal(ask(b, 0x0002), 0x0202);
	assert_int_equal(get(b, 0x20), 0x0101);
	b->habits->part = BQ34Z100_EMU_PLAIN;
	assert_int_equal(ask(b, 0x0002), 0x0006);
	assert_int_equal(get(b, 0x02), 60);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BENCH_TEST(checksums_are_tis_and_a_commit_takes_250_ms),
		BENCH_TEST(defaults_lie_among_private_bytes),
		BENCH_TEST(a_refused_write_stays_in_the_buffer),
		BENCH_TEST(a_commit_under_way_bars_another_and_dies_in_a_reset),
		BENCH_TEST(new_values_may_wait_for_a_reset),
		BENCH_TEST(keys_come_from_flash_and_need_full_access),
		BENCH_TEST(either_low_reading_locks_the_flash),
		BENCH_TEST(calibration_mode_may_get_past_the_lock),
		BENCH_TEST(it_enable_may_freeze_the_flash),
		BENCH_TEST(the_rate_limit_spares_control_and_flash),
		BENCH_TEST(look_alikes_have_other_firmware),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
