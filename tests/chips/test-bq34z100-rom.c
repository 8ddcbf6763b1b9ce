/* The bq34z100 emulator's ROM mode. */
#include "test-bq34z100.h"

#include <string.h>

static int rom(struct bench *b, const uint8_t *out, size_t out_len, uint8_t *in, size_t in_len)
{
	return bq34z100_emu_transfer(b->emu, 0x0B, out, out_len, in, in_len, 66, &b->stretch_us);
}

static unsigned rom_byte(struct bench *b, uint8_t reg)
{
	uint8_t value = 0;

	assert_int_equal(rom(b, &reg, 1, &value, 1), 0);
	return value;
}

/* The bytes start with the register, 0. */
static void run_command(struct bench *b, const uint8_t *bytes, size_t length, uint64_t wait_ms)
{
	unsigned sum = 0;

	for (size_t i = 0; i < length; i++)
		sum += bytes[i];
	assert_int_equal(rom(b, bytes, length, NULL, 0), 0);
	assert_int_equal(rom(b, BYTES(0x64, (uint8_t)sum, (uint8_t)(sum >> 8)), NULL, 0), 0);
	run_ms(b, wait_ms);
}

static void enter(struct bench *b)
{
	fit_fresh(b);
	control(b, 0x0F00);
	run_ms(b, 1000);
}

static void erase(struct bench *b)
{
	run_command(b, BYTES(0, 0x0C, 0, 0, 0, 0x83, 0xDE), 200);
}

static void program(struct bench *b, const uint8_t *image, uint8_t rows)
{
	for (uint8_t row = 0; row < rows; row++) {
		uint8_t bytes[37] = { 0, 0x0A, row };

		memcpy(bytes + 5, &image[(size_t)32 * row], 32);
		run_command(b, bytes, sizeof(bytes), 2);
		assert_int_equal(rom_byte(b, 0x66), 0);
	}
}

static bool survives_leaving(struct bench *b)
{
	run_command(b, BYTES(0, 0x0F), 4000);
	assert_int_equal(rom(b, NULL, 0, NULL, 0), -ENXIO);
	assert_int_equal(send_bytes(b, NULL, 0), witness(b).bricked ? -ENXIO : 0);
	return !witness(b).bricked;
}

static void entry_needs_full_access_and_outlives_a_power_cycle(void **state)
{
	struct bench *b = *state;

	fit_unsealed(b);
	control(b, 0x0F00);
	assert_false(witness(b).rom_mode);
	send_key(b, 0xFFFFFFFF);
	control(b, 0x0F00);
	run_ms(b, 999);
	assert_int_equal(rom(b, NULL, 0, NULL, 0), -ENXIO);
	run_ms(b, 1);
	assert_int_equal(rom(b, NULL, 0, NULL, 0), 0);
	bq34z100_emu_power_cycle(b->emu);
	run_ms(b, 250);
	assert_int_equal(send_bytes(b, NULL, 0), -ENXIO);
	assert_true(survives_leaving(b));
}

static void an_image_brings_calibration_chemistry_and_seal(void **state)
{
	struct bench *b = *state;

	fit_unsealed(b);
	struct bq34z100_emu_witness donor = witness(b);
	donor.flash[0x200] = 0x04;

	bq34z100_emu_set_awkward(b->emu, true);
	enter(b);
	erase(b);
	program(b, donor.flash, 7);
	bq34z100_emu_power_cycle(b->emu);
	run_ms(b, 250);
	erase(b);
	program(b, donor.flash, 32);
	assert_true(survives_leaving(b));
	assert_int_equal(get(b, VOLTAGE), 48000);
	assert_int_equal(ask(b, 0x0008), 0x0407);
	assert_true(witness(b).sealed);
}

static void a_command_needs_its_sum_and_its_time(void **state)
{
	struct bench *b = *state;

	enter(b);
	assert_int_equal(rom(b, BYTES(0, 0x0C, 0, 0, 0, 0x83, 0xDE), NULL, 0), 0);
	assert_int_equal(rom(b, BYTES(0x64, 0x6C, 0x01), NULL, 0), 0);
	assert_int_equal(rom_byte(b, 0x66), 4);
	run_command(b, (uint8_t[37]){ 0, 0x0A, 32 }, 37, 2);
	assert_int_equal(rom_byte(b, 0x66), 4);
	assert_int_equal(peek_word(b, 104, 14), 5000);

	run_command(b, BYTES(0, 0x0C, 0, 0, 0, 0x83, 0xDE), 199);
	assert_int_equal(rom(b, NULL, 0, NULL, 0), -ENXIO);
	run_ms(b, 1);
	assert_int_equal(rom_byte(b, 0x66), 0);
	assert_int_equal(peek_word(b, 104, 14), -1);
	run_command(b, BYTES(0, 0x08), 2);
	assert_int_equal(rom_byte(b, 0x05), 0xFC);
}

static void leaving_on_bad_flash_bricks_it(void **state)
{
	struct bench *b = *state;
	struct bq34z100_emu_witness donor = witness(b);

	enter(b);
	erase(b);
	program(b, donor.flash, 31);
	assert_false(survives_leaving(b));
	bq34z100_emu_power_cycle(b->emu);
	run_ms(b, 1000);
	assert_int_equal(send_bytes(b, NULL, 0), -ENXIO);

	enter(b);
	run_command(b, (uint8_t[37]){ 0, 0x0A, 0, 0, 0, 0xFF }, 37, 2); /* with no erase */
	assert_int_equal(rom_byte(b, 0x66), 4);
	assert_false(survives_leaving(b));
}

static void leaving_on_half_a_firmware_bricks_it(void **state)
{
	struct bench *b = *state;
	static const unsigned rows[] = { 1, 2, 511, 512 };

	for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
		enter(b);
		if (rows[i] <= 2)
			run_command(b, BYTES(0, 0x03, 0, 0), 20);
		else
			run_command(b, BYTES(0, 0x04, 0, 0, 0, 0x83, 0xDE), 200);
		for (unsigned row = 0; row < rows[i]; row++)
			run_command(b, (uint8_t[101]){ 0, 0x02, (uint8_t)row, (uint8_t)(row >> 8) }, 101, 2);
		assert_int_equal(survives_leaving(b), i % 2);
	}
}

static void a_smart_battery_may_answer_instead(void **state)
{
	struct bench *b = *state;

	b->habits->smart_battery = true;
	assert_int_equal(rom_byte(b, 0x66), 0);
	assert_int_equal(bq34z100_emu_stray_writes(b->emu), 0);
	erase(b);
	assert_int_equal(bq34z100_emu_stray_writes(b->emu), 2);
	assert_int_equal(get(b, 0x3C), 6400);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BENCH_TEST(entry_needs_full_access_and_outlives_a_power_cycle),
		BENCH_TEST(an_image_brings_calibration_chemistry_and_seal),
		BENCH_TEST(a_command_needs_its_sum_and_its_time),
		BENCH_TEST(leaving_on_bad_flash_bricks_it),
		BENCH_TEST(leaving_on_half_a_firmware_bricks_it),
		BENCH_TEST(a_smart_battery_may_answer_instead),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
