/* Mistakes that other drivers for these chips have made, a test each. */
#include "afe/bq769x0/trips.h"
#include "tests/unit/support.h"

static int taps;

static void a_negative_offset_is_not_256_mv_high(void **state)
{
	struct rig *rig = rig_fresh(PROFILE("tida-010030", NULL));

	rig_set(rig, "afe.offset_mv", "-1");
	rig_run_ms(rig, 3000);
	assert_near(rig_status(rig)->cells_mv.values[0], 3830, 1);
}

static void both_bytes_of_the_current_keep_their_sign(void **state)
{
	/* 0x0080, 0x00FF, 0xFF80 and 0xFF00: a low byte with its top bit set, and a high byte. */
	static const char *const texts[] = { "1080", "2152", "-1080", "-2161" };
	static const int32_t currents_ma[] = { 1080, 2152, -1080, -2161 };
	struct rig *rig = rig_started(PROFILE("tida-010030", NULL));

	for (size_t i = 0; i < ARRAY_LEN(texts); i++) {
		rig_set(rig, "current_ma", texts[i]);
		rig_run_ms(rig, 600);
		assert_int_equal(rig_status(rig)->current_ma, currents_ma[i]);
	}
}

static void insist_on_whole_words(struct rig *rig, const struct transfer *transfer)
{
	size_t registers = transfer->in_len / (rig->board.afe.crc ? 2 : 1);

	if (transfer->address == 0x08 && transfer->in_len && transfer->out[0] >= 0x0C &&
	    transfer->out[0] <= 0x33) {
		assert_int_equal(transfer->out[0] % 2, 0);
		assert_int_equal(registers % 2, 0);
		taps++;
	}
}

static void a_word_is_never_split_between_transfers(void **state)
{
	for (size_t max_read = 30; max_read <= 64; max_read++) {
		struct rig *rig = rig_fresh(PROFILE("tida-010030", NULL));

		rig->hal.max_read = max_read;
		taps = 0;
		rig_tap(rig, NULL, insist_on_whole_words);
		rig_run_ms(rig, 3000);
		assert_true(taps > 0);
		assert_near(rig_status(rig)->cells_mv.values[12], 3830, 1);
	}
}

static void spoil_every_other_cell_read(struct rig *rig, const struct transfer *transfer)
{
	(void)rig;
	assert_true(transfer->out_len > 0);
	if (transfer->address == 0x08 && transfer->out[0] == 0x0C && taps++ % 2 == 0)
		transfer->in[0] ^= 0x08;
}

static void a_retry_names_its_register_again(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-010030", NULL));

	rig_set(rig, "cell.1.mv", "3500");
	taps = 0;
	rig_tap(rig, NULL, spoil_every_other_cell_read);
	rig_run_ms(rig, 5000);
	assert_near(rig_status(rig)->cells_mv.values[0], 3500, 1);
	assert_int_equal(rig_status(rig)->bus_errors, taps / 2);
}

/* There is no probing to get wrong. But a wrong setting must be named, and must write no FET bit. */
static void the_wrong_crc_setting_closes_nothing(void **state)
{
	struct rig *rig = rig_fresh(PROFILE("tida-00449", NULL));

	rig_set(rig, "afe.crc", "no");
	rig_run_ms(rig, 10000);
	assert_contains(rig_status(rig)->faults.items[0].message, "crc");
	assert_int_equal(rig_restart(rig), 0);
	for (uint8_t reg = 0x01; reg <= 0x08; reg++)
		assert_int_equal(rig_peek(rig, reg), 0);

	rig = rig_fresh(PROFILE("tida-00255", NULL));
	rig_set(rig, "afe.crc", "yes");
	rig_run_ms(rig, 10000);
	assert_contains(rig_status(rig)->faults.items[0].message, "crc");
	assert_int_equal(rig->world.pack.terminals.closed, 0);
}

static void two_thousand_ms_is_two_seconds(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-010030", "cell-overvoltage.backstop_delay_ms=2000",
	                                      "cell-undervoltage.backstop_delay_ms=2000", NULL));

	assert_int_equal(rig_peek(rig, 0x08), 0x10);
	assert_int_equal(rig_status(rig)->chip_overvoltage_delay_ms, 2000);
	assert_int_equal(rig_status(rig)->chip_undervoltage_delay_ms, 1000);
}

static void reserved_bits_are_written_as_zero_and_ignored_when_read(void **state)
{
	struct rig *rig = rig_fresh(PROFILE("tida-00449", NULL));

	rig_set(rig, "afe.habits", "awkward");
	rig_run_ms(rig, 10000);
	assert_int_equal(rig->world.pack.terminals.closed, PATHS_ALL);
	assert_false(bq769x0_emu_witness(rig->world.afe).wrote_reserved_bits);
}

static void a_trip_out_of_range_does_not_wrap(void **state)
{
	struct afe_trips high_uv = { 4300, 2000, 3200, 4000, 36000, 320, 56000, 70 };
	struct afe_trips low_ov = { 2850, 2000, 2500, 4000, 36000, 320, 56000, 70 };
	struct bq769x0_plan plan;

	assert_false(bq769x0_plan_trips(&high_uv, (struct bq769x0_trim){ 382, 0 }, 1000, &plan));
	assert_false(bq769x0_plan_trips(&low_ov, (struct bq769x0_trim){ 382, 0 }, 1000, &plan));
}

static void a_dead_cell_stays_in_the_minimum(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-010030", NULL));

	rig_set(rig, "cell.8.mv", "0");
	rig_run_ms(rig, 3000);
	assert_in_range(rig_status(rig)->cell_min_mv, 0, 45);
	assert_true(rig_has_fault(rig, FAULT_CELL_DEAD));
	assert_int_equal(rig->world.pack.terminals.closed, 0);
}

static void a_fet_comes_back_after_the_chip_has_tripped(void **state)
{
	static const char *const voltages[] = { "4500", "2200" };
	struct rig *rig = rig_started(PROFILE("tida-00449", "cell-overvoltage.delay_ms=60000",
	                                      "cell-undervoltage.delay_ms=60000", NULL));

	for (enum path path = 0; path < PATH_COUNT; path++) {
		rig_set(rig, "cell.1.mv", voltages[path]);
		rig_run_ms(rig, 10000);
		assert_int_equal(rig->world.pack.terminals.closed, PATHS_ALL & ~BIT(path));
		rig_set(rig, "cell.1.mv", "free");
		rig_run_ms(rig, 2000);
		assert_int_equal(rig->world.pack.terminals.closed, PATHS_ALL);
	}
}

static void the_pack_voltage_uses_gain_and_offset(void **state)
{
	struct rig *rig = rig_fresh(PROFILE("tida-00255", "pack.cells=14", NULL));

	rig_set(rig, "afe.gain_uv", "366");
	rig_set(rig, "afe.offset_mv", "48");
	rig_run_ms(rig, 3000);
	assert_near(rig_status(rig)->pack_mv, 14 * 3830, 7);
}

static void the_shunt_and_the_thermistor_are_not_hard_coded(void **state)
{
	struct rig *rig = rig_started(PROFILE("lfp-15s", NULL));

	rig_set(rig, "current_ma", "-40000");
	rig_set(rig, "temp.2.c", "17.3");
	rig_run_ms(rig, 3000);
	assert_near(rig_status(rig)->current_ma, -40000, 17);
	assert_int_equal(rig_status(rig)->temps_mdegc.values[1], 17300);
}

static void short_the_pack(struct rig *rig)
{
	rig_set(rig, "current_ma", "-400000");
	world_advance(&rig->world, rig->world.now_us + US_PER_MS);
	rig_set(rig, "current_ma", "0");
	assert_false(rig->world.pack.terminals.closed & PATHS_DISCHARGE);
	taps++;
}

static bool short_just_before_the_clear(struct rig *rig, const struct transfer *transfer)
{
	if (transfer->out_len > 1 && transfer->out[0] == 0x00 && taps == 0)
		short_the_pack(rig);
	return true;
}

static void a_fault_between_reading_and_clearing_is_kept(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-00449", NULL));

	taps = 0;
	rig_tap(rig, short_just_before_the_clear, NULL);
	rig_run_ms(rig, 600);
	assert_int_equal(taps, 1);
	assert_true(rig_has_fault(rig, FAULT_SHORT_CIRCUIT));
	assert_int_equal(rig_peek(rig, 0x00) & 0x3F, 0);
}

static int transfers_before_the_short;

static bool short_at_some_point(struct rig *rig, const struct transfer *transfer)
{
	(void)transfer;
	if (transfers_before_the_short-- == 0)
		short_the_pack(rig);
	return true;
}

static void insist_on_open_after_the_short(void *rig)
{
	assert_false(taps && ((struct rig *)rig)->world.pack.terminals.closed & PATHS_DISCHARGE);
}

/* Wherever in the cycle that opens the charge FET the short comes, and whatever a refused bit does. */
static void a_stale_copy_never_sets_a_fet_that_the_chip_has_cleared(void **state)
{
	for (int run = 0; run < 2 * 12; run++) {
		struct rig *rig = rig_started(PROFILE("tida-00449", NULL));

		rig_set(rig, "afe.habits", run % 2 ? "awkward" : "usual");
		taps = 0;
		transfers_before_the_short = run / 2;
		rig_tap(rig, short_at_some_point, NULL);
		rig->world.observer = insist_on_open_after_the_short;
		rig->world.observer_context = rig;
		rig_request(rig, (struct request){ .kind = REQUEST_HOLD, .path = PATH_CHARGE });
		rig_run_ms(rig, 2000);
		assert_true(rig_has_fault(rig, FAULT_SHORT_CIRCUIT));
		assert_int_equal(rig->world.pack.terminals.closed, 0);
	}
}

static int stale_writes, reads_to_spoil;

static bool count_stale_writes(struct rig *rig, const struct transfer *transfer)
{
	short_at_some_point(rig, transfer);
	if (taps && transfer->out_len > 1 && transfer->out[0] == 0x05 && transfer->out[1] & 0x02) {
		stale_writes++;
		reads_to_spoil = 4;
	}
	return true;
}

static void spoil_the_read_back(struct rig *rig, const struct transfer *transfer)
{
	if (transfer->in_len && reads_to_spoil-- > 0)
		transfer->in[0] ^= 1;
}

/* No host can close that last gap, and so the bit must be taken back even if the read-back fails. */
static void only_a_trip_just_before_the_write_meets_a_stale_bit(void **state)
{
	stale_writes = 0;
	for (int run = 0; run < 20; run++) {
		struct rig *rig =
			rig_started(PROFILE("tida-010030", "switches.wiring=afe", "gauge.chip=none", NULL));

		rig_set(rig, "afe.habits", "awkward");
		taps = reads_to_spoil = 0;
		transfers_before_the_short = run;
		rig_tap(rig, count_stale_writes, spoil_the_read_back);
		rig->world.observer = insist_on_open_after_the_short;
		rig->world.observer_context = rig;
		rig_request(rig, (struct request){ .kind = REQUEST_HOLD, .path = PATH_CHARGE });
		rig_run_ms(rig, 2000);
	}
	assert_int_equal(stale_writes, 1);
}

static void the_design_guides_misprints_are_not_followed(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-00449", NULL));

	short_the_pack(rig);
	rig_run_ms(rig, 1000);
	assert_int_equal(rig->world.pack.terminals.closed, PATHS_CHARGE);

	/* On the guide's 2 mOhm these would be 72 and 111 mV. */
	rig = rig_started(PROFILE("tida-010030", NULL));
	assert_int_equal(bq769x0_emu_witness(rig->world.afe).ocd_uv, 36000);
	assert_int_equal(bq769x0_emu_witness(rig->world.afe).scd_uv, 56000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_negative_offset_is_not_256_mv_high),
		cmocka_unit_test(both_bytes_of_the_current_keep_their_sign),
		cmocka_unit_test(a_word_is_never_split_between_transfers),
		cmocka_unit_test(a_retry_names_its_register_again),
		cmocka_unit_test(the_wrong_crc_setting_closes_nothing),
		cmocka_unit_test(two_thousand_ms_is_two_seconds),
		cmocka_unit_test(reserved_bits_are_written_as_zero_and_ignored_when_read),
		cmocka_unit_test(a_trip_out_of_range_does_not_wrap),
		cmocka_unit_test(a_dead_cell_stays_in_the_minimum),
		cmocka_unit_test(a_fet_comes_back_after_the_chip_has_tripped),
		cmocka_unit_test(the_pack_voltage_uses_gain_and_offset),
		cmocka_unit_test(the_shunt_and_the_thermistor_are_not_hard_coded),
		cmocka_unit_test(a_fault_between_reading_and_clearing_is_kept),
		cmocka_unit_test(a_stale_copy_never_sets_a_fet_that_the_chip_has_cleared),
		cmocka_unit_test(only_a_trip_just_before_the_write_meets_a_stale_bit),
		cmocka_unit_test(the_design_guides_misprints_are_not_followed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
