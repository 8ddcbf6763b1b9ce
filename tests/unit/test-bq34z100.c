/* The gauge's driver. */
#include "tests/unit/support.h"

static uint8_t registers[0x80];
static unsigned transfers, in_a_row, most_in_a_row;

static bool be_the_gauge(struct rig *rig, const struct transfer *transfer)
{
	(void)rig;
	if (transfer->address != 0x55)
		return true;
	assert_int_equal(transfer->out_len, 1);
	memcpy(transfer->in, &registers[transfer->out[0]], transfer->in_len);
	return false;
}

static void put_word(uint8_t reg, unsigned value)
{
	registers[reg] = (uint8_t)value;
	registers[reg + 1] = (uint8_t)(value >> 8);
}

static void fill_registers(void)
{
	put_word(0x02, 0x0325); /* 37 %, and MaxError 3 */
	put_word(0x04, 2300);
	put_word(0x06, 6200);
	put_word(0x0C, 2981);
	put_word(0x0E, 0x0181);
	put_word(0x18, 300);
	put_word(0x1A, 65535);
	put_word(0x2C, 513);
	put_word(0x2E, 96);
}

static const struct status *read_registers(struct config config)
{
	struct rig *rig = rig_fresh(config);

	rig_tap(rig, be_the_gauge, NULL);
	rig_run_ms(rig, 5000);
	assert_int_equal(rig->world.pack.terminals.closed, PATHS_ALL);
	return rig_status(rig);
}

static void words_come_low_byte_first(void **state)
{
	fill_registers();
	const struct status *status = read_registers(PROFILE("tida-010030", NULL));

	assert_int_equal(status->soc_permille, 370);
	assert_int_equal(status->gauge_error_percent, 3);
	assert_int_equal(status->remaining_mah, 2300);
	assert_int_equal(status->full_mah, 6200);
	assert_int_equal(status->gauge_flags, 0x0181);
	assert_int_equal(status->to_empty_min, 300);
	assert_int_equal(status->to_full_min, STATUS_UNKNOWN);
	assert_int_equal(status->cycles, 513);
	assert_int_equal(status->health_percent, 96);
}

static void a_big_packs_scale_is_undone(void **state)
{
	fill_registers();
	const struct status *status = read_registers(
		PROFILE("tida-010030", "pack.capacity_mah=64000", "gauge.current_scale=10", NULL));

	assert_int_equal(status->remaining_mah, 23000);
	assert_int_equal(status->full_mah, 62000);
	assert_int_equal(status->to_empty_min, 300);
}

static void each_value_is_range_checked(void **state)
{
	static const unsigned wrong[][2] = {
		{ 0x02, 0x0365 }, { 0x02, 0x0025 }, { 0x02, 0x6525 }, { 0x04, 6201 },
		{ 0x06, 9601 },   { 0x0C, 0 },      { 0x0C, 0xFFFF }, { 0x2E, 101 },
	};

	for (size_t i = 0; i < ARRAY_LEN(wrong); i++) {
		fill_registers();
		put_word((uint8_t)wrong[i][0], wrong[i][1]);
		const struct status *status = read_registers(PROFILE("tida-010030", NULL));

		assert_non_null(status_find_fault(&status->warnings, "gauge-implausible"));
		assert_int_equal(status->health_percent, STATUS_UNKNOWN);
		assert_int_equal(status->soc_source, SOC_ESTIMATOR);
		assert_near(status->soc_permille, 600, 20);
	}
}

static bool count_transfers(struct rig *rig, const struct transfer *transfer)
{
	(void)rig;
	in_a_row = transfer->address == 0x55 ? in_a_row + 1 : 0;
	transfers += transfer->address == 0x55;
	most_in_a_row = in_a_row > most_in_a_row ? in_a_row : most_in_a_row;
	return true;
}

static void a_sample_never_waits_for_two_transfers(void **state)
{
	static const char *const troubles[][2] = {
		{ "gauge.link", "ok" },      { "gauge.link", "silent" },   { "gauge.link", "corrupt:50" },
		{ "gauge.stall_ms", "800" }, { "gauge.stall_ms", "1500" }, { "gauge.data", "garbled" },
	};

	for (size_t i = 0; i < ARRAY_LEN(troubles); i++) {
		struct rig *rig = rig_started(PROFILE("tida-010030", NULL));

		transfers = in_a_row = most_in_a_row = 0;
		rig_tap(rig, count_transfers, NULL);
		rig_set(rig, troubles[i][0], troubles[i][1]);
		for (int tenth = 0; tenth < 600; tenth++) {
			rig_run_ms(rig, 100);
			assert_int_equal(rig->world.pack.terminals.closed, PATHS_ALL);
		}
		assert_int_equal(most_in_a_row, 1);
	}
}

static void a_gauge_that_minds_being_polled_fast_is_not_upset(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-010030", NULL));

	bq34z100_emu_habits(rig->world.gauge)->resets_when_polled_fast = true;
	transfers = 0;
	rig_tap(rig, count_transfers, NULL);
	rig_run_ms(rig, 60000);
	assert_in_range(transfers, 110, 125);
	assert_int_equal(rig->cycle.gauge.failures, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(words_come_low_byte_first),
		cmocka_unit_test(a_big_packs_scale_is_undone),
		cmocka_unit_test(each_value_is_range_checked),
		cmocka_unit_test(a_sample_never_waits_for_two_transfers),
		cmocka_unit_test(a_gauge_that_minds_being_polled_fast_is_not_upset),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
