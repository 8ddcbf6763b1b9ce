/* The driver with every part, and with a chip that someone else has had their hands on. */
#include <errno.h>

#include "afe/bq769x0/registers.h"
#include "afe/coulomb.h"
#include "afe/drivers.h"
#include "tests/unit/support.h"

static void check_part(const char *chip, int cells, int thermistors, int address, int crc)
{
	struct config config = PROFILE("tida-00255", chip, NULL);
	struct complaints complaints = { 0 };

	config.core.cell_count = cells;
	config.afe.thermistors = thermistors;
	config.afe.address = address;
	config.afe.crc = crc;
	assert_true(afe_check_pack_config(&config, &complaints));

	struct rig *rig = rig_started(config);
	for (int i = 0; i < cells; i++)
		rig->world.pack.pinned_mv[i] = 3500 + 20 * i;
	for (int i = 0; i < thermistors; i++)
		rig->world.pack.pinned_c[i] = 10 + 7 * i;
	rig_set(rig, "current_ma", "-2000");
	rig_run_ms(rig, 2500);

	const struct status *status = rig_status(rig);
	assert_int_equal(status->cells_mv.count, cells);
	for (int i = 0; i < cells; i++)
		assert_near(status->cells_mv.values[i], 3500 + 20 * i, 1);
	for (int i = 0; i < thermistors; i++)
		assert_int_equal(status->temps_mdegc.values[i], 10000 + 7000 * i);
	assert_near(status->current_ma, -2000, 5);
}

static void every_part_cell_count_address_and_framing(void **state)
{
	static const char *const chips[] = { NULL, "afe.chip=bq76920", "afe.chip=bq76930",
		                             "afe.chip=bq76940" };

	for (int groups = 1; groups <= 3; groups++)
		for (int cells = 3 * groups; cells <= 5 * groups; cells++)
			for (int variant = 0; variant < 4; variant++)
				check_part(chips[groups], cells, groups, variant & 1 ? 0x18 : 0x08,
				           variant >> 1);
}

static void a_chip_left_balancing_with_its_fets_on_is_stopped_first(void **state)
{
	struct rig *rig = rig_fresh(PROFILE("tida-00255", NULL));

	rig->world.observer = NULL;
	bq769x0_emu_boot(rig->world.afe);
	world_advance(&rig->world, US_PER_S);
	rig_poke(rig, 0x02, 0x05);
	rig_poke(rig, 0x05, 0x43);
	world_advance(&rig->world, 2 * US_PER_S);
	assert_true(rig->world.lines[WORLD_ALERT]);
	assert_int_equal(rig_restart(rig), 0);
	assert_int_equal(rig_peek(rig, 0x02), 0);
	assert_int_equal(rig_peek(rig, 0x05), 0);
	assert_false(rig->world.lines[WORLD_ALERT]);

	rig_poke(rig, 0x03, 0x10);
	rig_poke(rig, 0x05, 0x43);
	rig_run_ms(rig, 1);
	assert_int_equal(rig_peek(rig, 0x03), 0);
	assert_int_equal(rig->world.pack.terminals.closed, 0);
}

static void a_changed_trip_is_noticed_and_put_right(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-00255", NULL));
	uint8_t trip = rig_peek(rig, 0x09);

	rig_poke(rig, 0x09, 0xFF);
	rig_run_ms(rig, 300);
	assert_int_equal(rig_peek(rig, 0x09), trip);
	assert_int_equal(rig_status(rig)->chip_resets, 1);
}

static void trips_that_do_not_read_back_close_nothing(void **state)
{
	struct rig *rig = rig_fresh(PROFILE("tida-00449", NULL));

	bq769x0_emu_habits(rig->world.afe)->ignores_trip_writes = true;
	rig_run_ms(rig, 10000);
	assert_true(rig_has_fault(rig, FAULT_AFE_INTERNAL));
	assert_int_equal(rig->world.pack.terminals.closed, 0);
}

static void spoil_two_reads_alike(struct rig *rig, const struct transfer *transfer)
{
	static int spoiled;

	(void)rig;
	if (transfer->out[0] == 0x59 && spoiled++ < 2)
		transfer->in[0] ^= 0x80;
}

static void a_misread_trim_is_not_kept(void **state)
{
	struct rig *rig = rig_fresh(PROFILE("tida-00255", NULL));

	rig_tap(rig, NULL, spoil_two_reads_alike);
	rig_run_ms(rig, 5000);
	assert_near(rig_status(rig)->cells_mv.values[0], 3830, 1);
}

static void hours_of_noise_move_no_switch_on_a_part_without_crc(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-00255", NULL));

	rig_set(rig, "temp.all.c", "-10");
	rig_set(rig, "current_ma", "5000");
	rig_run_ms(rig, 6000);
	rig_set(rig, "afe.link", "corrupt:20");
	for (int tenth = 0; tenth < 3 * 36000; tenth++) {
		rig_run_ms(rig, 100);
		assert_int_equal(rig->world.pack.terminals.closed, PATHS_DISCHARGE);
	}
}

static void the_safe_state_outlasts_noise(void **state)
{
	for (unsigned seed = 1; seed <= 50; seed++) {
		struct rig *rig = rig_started(PROFILE("tida-00449", NULL));

		rig->world.random = seed;
		rig_set(rig, "afe.link", "corrupt:60");
		assert_int_equal(rig_restart(rig), 0);
		assert_int_equal(rig->world.pack.terminals.closed, 0);
	}
}

static void a_trip_on_the_reset_thresholds_is_not_our_fault(void **state)
{
	struct rig *rig = rig_fresh(PROFILE("tida-00449", NULL));

	rig_set(rig, "afe.habits", "awkward");
	rig_set(rig, "cell.all.mv", "4200");
	bq769x0_emu_boot(rig->world.afe);
	world_advance(&rig->world, 2 * US_PER_S);
	assert_int_equal(rig_peek(rig, 0x00) & 0x3F, 0x04);
	assert_int_equal(rig_restart(rig), 0);
	rig_run_ms(rig, 3000);
	assert_int_equal(rig->world.pack.terminals.closed, PATHS_ALL);
}

static void a_reset_between_sample_and_switch_closes_nothing(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-00449", NULL));
	unsigned closed = PATHS_DISCHARGE;

	rig_request(rig, (struct request){ .kind = REQUEST_HOLD, .path = PATH_CHARGE });
	rig_set(rig, "afe.event", "reset");
	world_advance(&rig->world, rig->world.now_us + 20 * US_PER_MS);
	assert_int_equal(rig->cycle.afe->ops->set_switches(rig->cycle.afe, PATHS_ALL, true, &closed),
	                 -EAGAIN);
	assert_int_equal(rig->world.pack.terminals.closed | closed, 0);
}

static void lost_samples_are_bridged_for_a_while(void **state)
{
	struct coulomb_counter counter = { .period_us = 250000 };
	struct afe_facts facts = { 0 };

	coulomb_add(&counter, 1000, 1000000, &facts);
	coulomb_add(&counter, 3000, 2000000, &facts);
	assert_int_equal(facts.lost_samples, 3);
	assert_int_equal(facts.charge_nc, 1000 * 250000LL + 2000 * 750000LL + 3000 * 250000LL);

	facts = (struct afe_facts){ 0 };
	coulomb_add(&counter, 0, 62000000, &facts);
	assert_int_equal(facts.lost_samples, 239);
	assert_int_equal(facts.charge_nc, 1500 * 3000000LL);
}

static void a_backstop_trip_blames_no_cell_while_some_are_unknown(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-010030", NULL));

	rig_set(rig, "cell.5.wire", "open");
	rig_run_ms(rig, 6000);
	assert_true(rig_has_fault(rig, FAULT_CELL_OVERVOLTAGE));
	assert_int_equal(rig->status.faults.items[0].channel, 0);
}

static void a_fet_found_open_in_a_glitch_waits_for_valid_readings(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-00255", NULL));

	rig_set(rig, "cell.1.wire", "open");
	rig_run_ms(rig, 1000);
	rig_poke(rig, 0x05, 0x41);
	rig_run_ms(rig, 500);
	assert_int_equal(rig->world.pack.terminals.closed, PATHS_CHARGE);
	rig_set(rig, "cell.1.wire", "ok");
	rig_run_ms(rig, 600);
	assert_int_equal(rig->world.pack.terminals.closed, PATHS_ALL);
}

static bool drop_fet_writes(struct rig *rig, const struct transfer *transfer)
{
	(void)rig;
	return !(transfer->address == 0x08 && transfer->out_len > 1 && transfer->out[0] == 0x05);
}

static void a_fet_command_that_does_not_take_is_a_fault(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-010030", NULL));

	rig_tap(rig, drop_fet_writes, NULL);
	rig_request(rig, (struct request){ .kind = REQUEST_HOLD, .path = PATH_CHARGE });
	assert_int_equal(rig->world.pack.terminals.closed, PATHS_DISCHARGE);
	rig_run_ms(rig, 1900);
	assert_false(rig_has_fault(rig, FAULT_SWITCH_CONTROL));
	rig_run_ms(rig, 600);
	assert_true(rig_has_fault(rig, FAULT_SWITCH_CONTROL));
	assert_int_equal(rig->world.pack.terminals.closed, 0);
}

static bool drop_trip_writes(struct rig *rig, const struct transfer *transfer)
{
	return !(transfer->address == 0x08 && transfer->out_len > 1 && transfer->out[0] == 0x06);
}

static void new_trips_that_do_not_take_close_nothing_and_end_in_a_fault(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-00255", NULL));
	struct config file = PROFILE("tida-00255", "cell-undervoltage.trip_mv=2800", NULL);

	rig_request(rig, (struct request){ .kind = REQUEST_HOLD, .path = PATH_CHARGE });
	rig_tap(rig, drop_trip_writes, NULL);
	assert_true(rig_reload(rig, &file, &(struct complaints){ 0 }));
	rig_request(rig, (struct request){ .kind = REQUEST_RELEASE, .path = PATH_CHARGE });
	assert_int_equal(rig->world.pack.terminals.closed, PATHS_DISCHARGE);
	rig_run_ms(rig, 2000);
	assert_true(rig_has_fault(rig, FAULT_AFE_INTERNAL));
}

static void spoil_cell_reads(struct rig *rig, const struct transfer *transfer)
{
	if (transfer->address == 0x08 && transfer->in_len && transfer->out[0] == 0x0C)
		transfer->in[0] ^= 1;
}

static void bleeding_stops_though_the_cells_cannot_be_read(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-010030", NULL));

	rig_set(rig, "cell.2.mv", "4100");
	rig_run_ms(rig, 2000);
	assert_true(cell_set_has(&rig->world.pack.bleeding, 1));
	rig_tap(rig, NULL, spoil_cell_reads);
	rig_run_ms(rig, 400);
	assert_false(cell_set_has(&rig->world.pack.bleeding, 1));
}

static void assert_powered(struct rig *rig, const struct transfer *transfer)
{
	assert_true(world_board_is_powered(&rig->world));
}

static void the_supply_lasts_until_the_chip_is_asleep(void **state)
{
	struct rig *rig = rig_started(PROFILE("lfp-15s", NULL));

	/* As `bmsd --ship` finds it, with the line let go. */
	cycle_finish(&rig->cycle);
	rig->world.observer = NULL;
	rig->world.lines[WORLD_POWER_HOLD] = false;
	assert_int_equal(
		cycle_init(&rig->cycle, &rig->config, &rig->hal.hal, HAL_EXCLUSIVE, &(struct kept){ 0 }), 0);
	rig_tap(rig, NULL, assert_powered);
	assert_null(cycle_finish_shipped(&rig->cycle).what);
	assert_false(world_board_is_powered(&rig->world));
	assert_int_equal(cycle_init(&rig->cycle, &rig->config, &rig->hal.hal, HAL_EXCLUSIVE,
	                            &(struct kept){ .shipped = true }),
	                 0);
}

static int read_low(struct hal *hal, struct hal_handle *line)
{
	return line->index != WORLD_DISCHARGE &&
	       world_line_level(((struct virtual_hal *)hal)->world, line->index);
}

static void a_line_that_does_not_read_back_is_a_fault(void **state)
{
	static struct hal_ops shorted;
	struct rig *rig = rig_started(PROFILE("tida-010030", NULL));

	shorted = *rig->hal.hal.ops;
	shorted.line_get = read_low;
	rig->hal.hal.ops = &shorted;
	rig_run_ms(rig, 3000);
	assert_contains(rig_status(rig)->faults.items[0].message, "cannot drive GPIO line (BMS_DISCHARGE)");
	assert_int_equal(rig->world.pack.terminals.closed, 0);
}

static void an_edge_is_quicker_than_the_timer(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-010030", NULL));

	for (uint64_t cycles = rig->cycle.state.cycles; cycles == rig->cycle.state.cycles;)
		rig_run_ms(rig, 1);
	rig_run_ms(rig, 30);
	rig_set(rig, "current_ma", "-100000");
	rig_run_ms(rig, 1);
	assert_false(rig->world.lines[WORLD_DISCHARGE]);
}

static int transfers_before_the_short;

static void short_at_some_point(struct rig *rig, const struct transfer *transfer)
{
	if (transfer->address == 0x08 && transfers_before_the_short-- == 0)
		rig_set(rig, "current_ma", "-100000");
}

/* ALERT is high for most of a visit, and so gives no edge for this. */
static void a_trip_in_mid_visit_does_not_wait_for_the_next(void **state)
{
	for (int transfers = 0; transfers < 8; transfers++) {
		struct rig *rig = rig_started(PROFILE("tida-010030", "switches.wiring=gpio", NULL));

		rig_run_ms(rig, 400);
		transfers_before_the_short = transfers;
		rig_tap(rig, NULL, short_at_some_point);
		while (transfers_before_the_short >= 0)
			rig_run_ms(rig, 1);
		rig_run_ms(rig, 2);
		assert_false(rig->world.lines[WORLD_DISCHARGE]);
		assert_true(rig_has_fault(rig, FAULT_SHORT_CIRCUIT));
		assert_int_equal(rig->world.closings[PATH_DISCHARGE], 1);
		assert_int_equal(rig_status(rig)->lost_samples, 0);
	}
}

static unsigned fet_writes_to_lose;

static bool lose_fet_writes(struct rig *rig, const struct transfer *transfer)
{
	bool lost = fet_writes_to_lose && transfer->out_len > 1 && transfer->out[0] == SYS_CTRL2;

	fet_writes_to_lose -= lost;
	return !lost;
}

static void the_third_write_to_a_fet_counts_and_there_is_no_fourth(void **state)
{
	for (unsigned lost = 2; lost <= 3; lost++) {
		struct rig *rig = rig_started(PROFILE("tida-00449", NULL));
		struct afe *afe = rig->cycle.afe;
		unsigned closed = PATHS_ALL;

		fet_writes_to_lose = lost;
		rig_tap(rig, lose_fet_writes, NULL);
		assert_int_equal(afe->ops->set_switches(afe, PATHS_DISCHARGE, true, &closed),
		                 lost == 2 ? 0 : -EIO);
		assert_int_equal(rig->world.enabled, lost == 2 ? PATHS_DISCHARGE : PATHS_ALL);
	}
}

static void a_stalled_cycle_publishes_no_readings_and_no_current(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-010030", NULL));

	world_advance(&rig->world, rig->world.now_us + 2300 * US_PER_MS);
	assert_int_equal(rig_status(rig)->state, STATE_STALLED);
	assert_int_equal(rig->status.pack_mv, STATUS_UNKNOWN);
	assert_int_equal(rig->status.paths[PATH_DISCHARGE].limit_ma, 0);
}

static void a_chip_that_is_taken_over_gets_the_new_trips(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-00255", "switches.on_exit=keep-discharge",
	                                      "switches.separate_charge_port=yes", NULL));
	uint8_t before = rig_peek(rig, OV_TRIP);

	rig->config.afe.backstop_margin_mv -= 20;
	assert_int_equal(rig_kill(rig), 0);
	rig_run_ms(rig, 4000);
	assert_in_range(before - rig_peek(rig, OV_TRIP), 3, 4);
	assert_int_equal(rig->world.enabled, PATHS_ALL);
	assert_int_equal(rig->world.closings[PATH_DISCHARGE], 1);
}

static void fall_silent_after_a_trip(struct rig *rig, const struct transfer *transfer)
{
	if (transfer->address == 0x08 && transfer->in_len && transfer->out[0] == SYS_STAT &&
	    transfer->in[0] & STAT_SCD)
		rig_set(rig, "afe.link", "silent");
}

/* The core never hears of this trip, and would ride through the silence. */
static void a_line_that_followed_a_trip_stays_low_though_the_sample_fails(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-010030", "switches.wiring=gpio", NULL));

	rig_run_ms(rig, 100);
	rig_tap(rig, NULL, fall_silent_after_a_trip);
	rig_set(rig, "current_ma", "-100000");
	rig_run_ms(rig, 1000);
	assert_true(rig->world.afe_link.silent && !rig->world.lines[WORLD_DISCHARGE]);
	assert_int_equal(rig->world.closings[PATH_DISCHARGE], 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_part_cell_count_address_and_framing),
		cmocka_unit_test(a_chip_left_balancing_with_its_fets_on_is_stopped_first),
		cmocka_unit_test(a_changed_trip_is_noticed_and_put_right),
		cmocka_unit_test(trips_that_do_not_read_back_close_nothing),
		cmocka_unit_test(a_misread_trim_is_not_kept),
		cmocka_unit_test(hours_of_noise_move_no_switch_on_a_part_without_crc),
		cmocka_unit_test(the_safe_state_outlasts_noise),
		cmocka_unit_test(a_trip_on_the_reset_thresholds_is_not_our_fault),
		cmocka_unit_test(a_reset_between_sample_and_switch_closes_nothing),
		cmocka_unit_test(lost_samples_are_bridged_for_a_while),
		cmocka_unit_test(a_backstop_trip_blames_no_cell_while_some_are_unknown),
		cmocka_unit_test(a_fet_found_open_in_a_glitch_waits_for_valid_readings),
		cmocka_unit_test(a_fet_command_that_does_not_take_is_a_fault),
		cmocka_unit_test(new_trips_that_do_not_take_close_nothing_and_end_in_a_fault),
		cmocka_unit_test(bleeding_stops_though_the_cells_cannot_be_read),
		cmocka_unit_test(the_supply_lasts_until_the_chip_is_asleep),
		cmocka_unit_test(a_line_that_does_not_read_back_is_a_fault),
		cmocka_unit_test(a_line_that_followed_a_trip_stays_low_though_the_sample_fails),
		cmocka_unit_test(an_edge_is_quicker_than_the_timer),
		cmocka_unit_test(a_trip_in_mid_visit_does_not_wait_for_the_next),
		cmocka_unit_test(the_third_write_to_a_fet_counts_and_there_is_no_fourth),
		cmocka_unit_test(a_stalled_cycle_publishes_no_readings_and_no_current),
		cmocka_unit_test(a_chip_that_is_taken_over_gets_the_new_trips),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
