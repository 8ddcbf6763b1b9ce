/* Edges of the core that a simulated chip, which keeps good time, does not reach. */
#include "tests/unit/stepper.h"

#define AFE_ALONE PROFILE("tida-00255", NULL)
#define WITH_PRECHARGE(...) PROFILE("tida-010030", __VA_ARGS__)

static void step(unsigned after_ms, struct sample switches)
{
	struct sample sample = healthy();

	sample.closed = switches.closed;
	sample.closed_unconfirmed = switches.closed_unconfirmed;
	sample.current_ma = switches.current_ma;
	core_step(&core, &sample, now_us += after_ms * US_PER_MS);
}

static const struct measurement load = { -10000, QUALITY_VALID };

/* A sample may be a whole gap old when it is read, so the first two may both have begun before the opening.
 */
static void only_samples_begun_after_the_opening_prove_a_weld(void **state)
{
	begin(AFE_ALONE);
	step(250, (struct sample){ .closed = PATHS_ALL, .current_ma = load });
	for (int samples = 1; samples <= 4; samples++) {
		step(250, (struct sample){ .closed = PATHS_CHARGE, .current_ma = load });
		assert_int_equal(core.trips[FAULT_SWITCH_STUCK].active, samples == 4);
	}
}

static void a_fet_that_is_not_known_to_be_off_is_not_stuck(void **state)
{
	begin(AFE_ALONE);
	for (int samples = 0; samples < 10; samples++)
		step(250, (struct sample){ .closed_unconfirmed = true, .current_ma = load });
	assert_false(core.trips[FAULT_SWITCH_STUCK].active);
}

static void a_request_to_bleed_lapses_after_an_hour(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-00449", NULL));
	struct request request = { .kind = REQUEST_MANUAL, .manual.on = true };

	cell_set_add(&request.manual.bleed, 2);
	rig_request(rig, request);
	rig_run_ms(rig, 3590000);
	assert_int_equal(rig->cycle.state.core.balance.state, BALANCE_BLEEDING);
	rig_run_ms(rig, 35000);
	assert_int_equal(rig->cycle.state.core.balance.state, BALANCE_LEVEL);
}

static void a_field_bus_ends_no_hold_but_its_own(void **state)
{
	begin(AFE_ALONE);
	ask((struct request){ REQUEST_HOLD, .path = PATH_CHARGE });
	for (enum path path = 0; path < PATH_COUNT; path++)
		ask((struct request){ REQUEST_HOLD, path, .remote = true });
	assert_int_equal(core_held(&core), PATHS_ALL);
	for (enum path path = 0; path < PATH_COUNT; path++)
		ask((struct request){ REQUEST_RELEASE, path, .remote = true });
	assert_int_equal(core_held(&core), PATHS_CHARGE);
}

static void new_orders_from_the_console_replace_the_old(void **state)
{
	struct request manual = { REQUEST_MANUAL, .manual = { true, .held = PATHS_CHARGE } };

	begin(AFE_ALONE);
	cell_set_add(&manual.manual.bleed, 2);
	ask(manual);
	RUN_MS(3000, 0);
	ask(manual);
	assert_true(cell_set_has(&core.balance.cells, 2));
	cell_set_add(&manual.manual.bleed, 7);
	ask(manual);
	assert_true(cell_set_is_empty(&core.balance.cells));

	RUN_MS(3000, 0);
	assert_int_equal(core_held(&core), PATHS_CHARGE);
	manual.manual.on = false;
	ask(manual);
	assert_true(cell_set_is_empty(&core.balance.cells) && !core_held(&core));
}

static void a_request_out_of_turn_changes_nothing(void **state)
{
	begin(AFE_ALONE);
	ask((struct request){ .kind = REQUEST_SLEEP });
	ask((struct request){ .kind = REQUEST_RECALL + 1 });
	assert_int_equal(core.ship.stage, SHIP_NONE);
	ask((struct request){ .kind = REQUEST_SHIP });
	ask((struct request){ .kind = REQUEST_SLEEP });
	ask((struct request){ .kind = REQUEST_SHIP });
	assert_int_equal(core.ship.stage, SHIP_ASLEEP);
}

static void the_warning_of_ship_mode_ends_with_the_order_to_ship(void **state)
{
	begin(PROFILE("lfp-15s", NULL));
	RUN_MS(10000, sample.cell_mv[0] = VALID(2300));
	assert_true(has(FAULT_SHIP_SOON));
	ask((struct request){ .kind = REQUEST_SHIP });
	RUN_MS(2000, sample.cell_mv[0] = VALID(2300));
	assert_false(has(FAULT_SHIP_SOON));
}

static void an_impossible_reading_is_the_sensors_fault_though_the_chip_is_not_armed(void **state)
{
	begin(AFE_ALONE);
	RUN_MS(6000, (sample.afe = AFE_UNARMED, sample.temp_mdegc[0].quality = QUALITY_IMPOSSIBLE,
	              sample.reports[FAULT_AFE_SILENT].what = "no readings yet"));
	assert_true(has(FAULT_TEMPERATURE_SENSOR) && !has(FAULT_AFE_SILENT));
}

static void what_is_kept_blocks_its_paths(void **state)
{
	struct kept kept = { .latches[FAULT_CHARGE_OVERCURRENT].latched = true };

	assert_int_equal(kept_blocked(&kept), PATHS_CHARGE);
	assert_int_equal(kept_blocked(&(struct kept){ .awaits_recharge = true }), PATHS_DISCHARGE);
	assert_int_equal(kept_blocked(&(struct kept){ .shipped = true }), PATHS_ALL);

	begin(AFE_ALONE);
	kept_restore(&core, &(struct kept){ .latches[FAULT_LATCHES_LOST].latched = true });
	RUN_MS(5000, 0);
	assert_int_equal(switching_closed(core.switching), 0);
	assert_contains(core.trips[FAULT_LATCHES_LOST].cause.report.what, "no copy");
}

static void the_very_step_that_trips_under_load_is_kept_as_empty(void **state)
{
	for (int32_t ma = -10000; ma <= 0; ma += 10000) {
		begin(AFE_ALONE);
		RUN_MS(2000, sample.current_ma = VALID(ma));
		RUN_MS(50, (sample.current_ma = VALID(ma),
		            sample.reports[FAULT_CELL_UNDERVOLTAGE].what = "the backstop"));
		assert_int_equal(kept_of(&core).awaits_recharge, ma < 0);
	}
}

static void the_look_for_a_load_takes_its_time_and_ends_with_a_latch(void **state)
{
	begin(AFE_ALONE);
	RUN_MS(50, sample.reports[FAULT_SHORT_CIRCUIT].what = "a short");
	while (!core.recovery.looking)
		RUN_MS(50, 0);
	RUN_MS(150, sample.load = LOAD_GONE);
	assert_false(core.recovery.load_gone);
	RUN_MS(50, sample.load = LOAD_GONE);
	assert_true(core.recovery.load_gone);

	begin(PROFILE("tida-00255", "retry.tries=0", NULL));
	RUN_MS(50, sample.reports[FAULT_SHORT_CIRCUIT].what = "a short");
	RUN_MS(60000, (assert_int_equal(sample.closed, PATHS_CHARGE), 0));
}

static void standby_begins_unplugged_if_the_load_is_held_and_ends_if_it_is_blind(void **state)
{
	begin(WITH_PRECHARGE("standby.after_s=10", NULL));
	ask((struct request){ REQUEST_HOLD, .path = PATH_DISCHARGE });
	while (core.standby.stage == STANDBY_AWAKE)
		RUN_MS(50, 0);
	assert_int_equal(core.standby.stage, STANDBY_UNPLUGGED);
	RUN_MS(1000, sample.terminal_mv.quality = QUALITY_MISSING);
	assert_int_equal(core.standby.stage, STANDBY_AWAKE);
}

static void in_parallel_a_drained_pack_may_be_charged_from_a_bus_that_is_apart(void **state)
{
	begin(WITH_PRECHARGE("pack.parallel=yes", NULL));
	RUN_MS(5000, (sample.cell_mv[0] = VALID(1900), sample.closed = 0,
	              sample.terminal_mv = VALID(stack_mv() + 4000)));
	assert_int_equal(core.waiting, PATHS_DISCHARGE);
	assert_int_equal(core.switching.precharge, PRECHARGE_CELLS);
}

static void in_parallel_a_bus_that_has_read_falsely_dead_ends_a_pre_charge(void **state)
{
	begin(WITH_PRECHARGE("pack.parallel=yes", NULL));
	core.switching = (struct switching){ 0 };
	RUN_MS(100, sample.terminal_mv = VALID(0));
	assert_int_equal(core.switching.precharge, PRECHARGE_LOAD);
	kept_restore(&core, &(struct kept){ .latches[FAULT_TERMINAL_DEAD].latched = true });
	RUN_MS(50, (sample.terminal_mv = VALID(0), sample.closed = 0));
	assert_int_equal(core.waiting, PATHS_ALL);
	assert_int_equal(core.switching.precharge, PRECHARGE_OFF);
}

static void a_pack_alone_on_its_bus_closes_a_little_short_of_its_cells_and_no_farther(void **state)
{
	static const int percents[] = { 90, 97, 103 };

	for (size_t i = 0; i < ARRAY_LEN(percents); i++) {
		begin(WITH_PRECHARGE("pack.parallel=yes", NULL));
		core.switching = (struct switching){ .precharge = PRECHARGE_LOAD };
		core.precharge.alone = core.precharge.settled = true;
		core.precharge.mark_us = now_us;
		RUN_MS(50, sample.terminal_mv = VALID(stack_mv() * percents[i] / 100));
		assert_int_equal(core.precharge.load_is_low, percents[i] != 97);
	}
}

static void the_count_of_trips_does_not_wrap(void **state)
{
	begin(AFE_ALONE);
	core.trips[FAULT_CELL_OVERVOLTAGE].count = INT32_MAX;
	core.trips[FAULT_CELL_OVERVOLTAGE].active_us = now_us;
	RUN_MS(50, sample.reports[FAULT_CELL_OVERVOLTAGE].what = "the backstop");
	assert_true(has(FAULT_CELL_OVERVOLTAGE));
	assert_int_equal(core.trips[FAULT_CELL_OVERVOLTAGE].count, INT32_MAX);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(only_samples_begun_after_the_opening_prove_a_weld),
		cmocka_unit_test(a_fet_that_is_not_known_to_be_off_is_not_stuck),
		cmocka_unit_test(a_request_to_bleed_lapses_after_an_hour),
		cmocka_unit_test(a_field_bus_ends_no_hold_but_its_own),
		cmocka_unit_test(new_orders_from_the_console_replace_the_old),
		cmocka_unit_test(a_request_out_of_turn_changes_nothing),
		cmocka_unit_test(the_warning_of_ship_mode_ends_with_the_order_to_ship),
		cmocka_unit_test(an_impossible_reading_is_the_sensors_fault_though_the_chip_is_not_armed),
		cmocka_unit_test(what_is_kept_blocks_its_paths),
		cmocka_unit_test(the_very_step_that_trips_under_load_is_kept_as_empty),
		cmocka_unit_test(the_look_for_a_load_takes_its_time_and_ends_with_a_latch),
		cmocka_unit_test(standby_begins_unplugged_if_the_load_is_held_and_ends_if_it_is_blind),
		cmocka_unit_test(in_parallel_a_drained_pack_may_be_charged_from_a_bus_that_is_apart),
		cmocka_unit_test(in_parallel_a_bus_that_has_read_falsely_dead_ends_a_pre_charge),
		cmocka_unit_test(a_pack_alone_on_its_bus_closes_a_little_short_of_its_cells_and_no_farther),
		cmocka_unit_test(the_count_of_trips_does_not_wrap),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
