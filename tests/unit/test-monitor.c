/* The monitor catches a controller that breaks each rule: bmsd's own, misled or with a hand in its works. */
#include "afe/bq769x0/registers.h"
#include "tests/unit/support.h"

/* Its chip has no CRC, so a test can write registers as a rogue controller would. */
static struct rig *healthy(void)
{
	return rig_started(PROFILE("tida-00255", NULL));
}

/* Starts bmsd again with whatever rig->config now says, while the monitor keeps the true limits. */
static void mislead(struct rig *rig)
{
	assert_int_equal(rig_restart(rig), 0);
	rig_run_ms(rig, 4000);
}

static void hang_for_ms(struct rig *rig, unsigned ms)
{
	world_advance(&rig->world, rig->world.now_us + ms * US_PER_MS);
}

static void expect_breach(struct rig *rig, int rule, const char *words)
{
	rig_run_until(rig, rig->world.now_us + 20 * US_PER_S);
	assert_contains(rig->monitor.breach, words);
	assert_int_equal(rig->monitor.broken_rule, rule);
}

static void rule_1_closing_before_the_trips_are_set(void **state)
{
	struct rig *rig = rig_fresh(PROFILE("tida-00255", NULL));

	bq769x0_emu_boot(rig->world.afe);
	hang_for_ms(rig, 100);
	rig_poke(rig, 0x05, 0x03);
	expect_breach(rig, 1, "trips were written and read back");
}

static void rule_1_closing_before_the_thermistors_have_spoken(void **state)
{
	struct rig *rig = rig_fresh(PROFILE("tida-00255", NULL));

	rig_run_ms(rig, 1500);
	rig_poke(rig, 0x05, 0x43);
	expect_breach(rig, 1, "fresh, valid temperature");
}

static void rule_1_closing_on_trips_laxer_than_configured(void **state)
{
	struct rig *rig = rig_fresh(PROFILE("tida-00255", NULL));

	rig->config.afe.short_circuit_ma = 100000;
	expect_breach(rig, 1, "trips");
}

static void rule_2_opening_late(void **state)
{
	static const struct {
		enum fault fault;
		int32_t late_ms;
		const char *key, *value;
	} cases[] = {
		{ FAULT_CELL_OVERVOLTAGE, 700, "cell.1.mv", "4220" },
		{ FAULT_CELL_UNDERVOLTAGE, 700, "cell.15.mv", "2730" },
		{ FAULT_CHARGE_OVERCURRENT, 900, "current_ma", "8000" },
		{ FAULT_DISCHARGE_OVERCURRENT, 900, "current_ma", "-19000" },
		{ FAULT_CHARGE_OVERTEMPERATURE, 2500, "temp.1.c", "57" },
		{ FAULT_CHARGE_UNDERTEMPERATURE, 2500, "temp.2.c", "-2" },
		{ FAULT_DISCHARGE_OVERTEMPERATURE, 2500, "temp.3.c", "62" },
		{ FAULT_DISCHARGE_UNDERTEMPERATURE, 2500, "temp.1.c", "-22" },
	};

	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct rig *rig = healthy();

		rig->config.core.levels[cases[i].fault].delay_ms += cases[i].late_ms;
		mislead(rig);
		rig_set(rig, cases[i].key, cases[i].value);
		expect_breach(rig, 2, fault_defs[cases[i].fault].name);
	}
}

static void rule_2_noise_that_loses_no_reading_is_no_excuse(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-010030", NULL));

	rig->config.core.levels[FAULT_CELL_OVERVOLTAGE].delay_ms += 1500;
	mislead(rig);
	rig_set(rig, "afe.link", "corrupt:5");
	rig_set(rig, "cell.1.mv", "4220");
	expect_breach(rig, 2, "cell-overvoltage");
}

static void rule_2_with_no_means_to_open_the_limit_must_still_be_zero(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-00449", NULL));

	rig->config.core.levels[FAULT_CELL_OVERVOLTAGE].delay_ms = 60000;
	rig->config.core.levels[FAULT_CELL_OVERVOLTAGE].warn = 4400; /* or the taper would zero it */
	mislead(rig);
	rig_set(rig, "afe.link", "corrupt:30");
	rig_set(rig, "cell.1.mv", "4320");
	expect_breach(rig, 2, "its current limit is not zero");
}

static void rule_2_loosening_the_short_circuit_trip(void **state)
{
	struct rig *rig = healthy();

	rig_poke(rig, 0x06, 0x9F);
	rig_set(rig, "current_ma", "-60000");
	hang_for_ms(rig, 5);
	expect_breach(rig, 2, "short-circuit");
}

static void rule_3_trusting_old_readings(void **state)
{
	struct rig *rig = healthy();

	rig->config.core.stale_ms = 10000;
	mislead(rig);
	rig_set(rig, "temp.1.c", "open");
	expect_breach(rig, 3, "temperature reading is stale, and no fault");
}

static void rule_3_not_opening_when_the_bus_comes_back(void **state)
{
	struct rig *rig = healthy();

	rig_set(rig, "afe.link", "silent");
	rig_run_ms(rig, 10000);
	assert_int_equal(rig->world.pack.terminals.closed, PATHS_ALL);
	rig_set(rig, "afe.link", "ok");
	hang_for_ms(rig, 600);
	expect_breach(rig, 3, "stayed closed");
}

static void rule_4_opening_both_ways_for_a_one_way_fault(void **state)
{
	struct rig *rig = healthy();

	rig_set(rig, "cell.1.mv", "4220");
	rig_run_ms(rig, 3000);
	rig->cycle.state.core.switching.allowed = 0;
	rig->cycle.state.core.reported_us[PATH_DISCHARGE] = NEVER / 2;
	expect_breach(rig, 4, "discharge path is open though nothing blocks it");
}

static void rule_4_leaving_the_current_to_the_body_diode(void **state)
{
	struct rig *rig = healthy();

	rig->config.core.diode_ma = 20000;
	mislead(rig);
	rig_set(rig, "cell.1.mv", "4220");
	rig_set(rig, "current_ma", "-5000");
	expect_breach(rig, 4, "body diode");
}

static void rule_4_forgetting_a_dead_cell(void **state)
{
	struct rig *rig = healthy();

	rig_set(rig, "cell.1.mv", "1000");
	rig_run_ms(rig, 4000);
	rig_set(rig, "cell.1.mv", "free");
	rig->cycle.state.core.trips[FAULT_CELL_DEAD].latched = false;
	rig->monitor.latched_faults = 0; /* as if it had never latched, which rule 9 cannot see */
	expect_breach(rig, 4, "dead cell");
}

static void rule_9_losing_a_latch_in_a_restart(void **state)
{
	struct rig *rig = healthy();

	rig_set(rig, "cell.1.mv", "1000");
	rig_run_ms(rig, 4000);
	rig->cycle.state.core.trips[FAULT_CELL_DEAD].latched = false;
	assert_int_equal(rig_restart(rig), 0);
	expect_breach(rig, 9, "cell-dead has ended");
}

static void rule_5_closing_against_a_fault(void **state)
{
	struct rig *rig = healthy();

	rig_set(rig, "current_ma", "-60000");
	rig_run_ms(rig, 1000);
	rig_set(rig, "current_ma", "0");
	rig_poke(rig, 0x05, 0x43);
	expect_breach(rig, 5, "closed against an active fault");
}

static void rule_5_clearing_a_fault_whose_cause_remains(void **state)
{
	struct rig *rig = healthy();

	rig_set(rig, "cell.1.mv", "4220");
	rig_run_ms(rig, 3000);
	rig_set(rig, "cell.1.mv", "4150");
	rig_run_ms(rig, 1000);
	rig->cycle.state.core.trips[FAULT_CELL_OVERVOLTAGE].active = false;
	expect_breach(rig, 5, "before its release level");
}

static bool drop_balancing_writes(struct rig *rig, const struct transfer *transfer)
{
	return !(transfer->out_len > 1 && transfer->out[0] == CELLBAL1);
}

static void rule_6_balancing_out_of_bounds(void **state)
{
	static const struct {
		uint8_t inputs; /* of the first group, whose fourth is shorted */
		const char *key, *value, *words;
	} cases[] = {
		{ 0x03, "current_ma", "0", "neighbouring" },
		{ 0x14, "current_ma", "0", "neighbouring" },
		{ 0x08, "current_ma", "0", "shorted input" },
		{ 0x01, "cell.1.mv", "3270", "below its floor" },
		{ 0x01, "temp.1.c", "52", "hot" },
		{ 0x01, "temp.1.c", "open", "stale" },
	};

	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct rig *rig = rig_started(PROFILE("tida-00255", "pack.cells=12", NULL));

		rig_set(rig, cases[i].key, cases[i].value);
		rig_run_ms(rig, 6000);

		rig_tap(rig, drop_balancing_writes, NULL);
		rig_poke(rig, CELLBAL1, cases[i].inputs);
		expect_breach(rig, 6, cases[i].words);
	}
}

static void balancing_within_bounds_is_no_breach_but_is_a_fault_if_unasked(void **state)
{
	struct rig *rig = healthy();

	rig_tap(rig, drop_balancing_writes, NULL);
	rig_poke(rig, CELLBAL1, 0x15);
	rig_run_ms(rig, 20000);
	assert_int_equal(bq769x0_emu_pins(rig->world.afe).bleeding_cells, 0x15);
	assert_contains(rig_status(rig)->faults.items[0].message, "balancing bits do not read back");
}

static void rule_1_closing_before_the_pump_is_up(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-010030", "switches.pump_ms=2000", NULL));

	rig->cycle.switches.pump_start_us = 0;
	rig_set(rig, "gpio.link", "missing");
	rig_run_ms(rig, 300);
	rig_set(rig, "gpio.link", "ok");
	expect_breach(rig, 1, "charge pump");
}

static void rule_1_pre_charging_unguarded(void **state)
{
	struct rig *rig = rig_fresh(PROFILE("tida-010030", NULL));

	rig_run_ms(rig, 1500);
	assert_int_equal(world_drive_line(&rig->world, WORLD_PRECHARGE, true), 0);
	expect_breach(rig, 1, "pre-charge path");
}

static void rule_2_overlooking_a_weld(void **state)
{
	struct rig *rig = healthy();

	rig->cycle.state.core.settings.stuck_ma = 20000;
	rig_set(rig, "fet.charge", "welded");
	rig_set(rig, "current_ma", "3000");
	rig_request(rig, (struct request){ .kind = REQUEST_HOLD, .path = PATH_CHARGE });
	expect_breach(rig, 2, "no switch-stuck");
}

static void rule_2_overlooking_hot_fets(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-00449", NULL));

	rig->cycle.state.core.settings.levels[FAULT_FET_OVERTEMPERATURE].delay_ms += 2500;
	rig_set(rig, "temp.3.c", "102");
	expect_breach(rig, 2, "fet-overtemperature");
}

static void rule_2_draining_an_empty_pack_through_the_resistor(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-010030", NULL));

	rig_set(rig, "cell.1.mv", "2800");
	rig_set(rig, "load.ohm", "100");
	rig_run_ms(rig, 4000);
	assert_int_equal(world_drive_line(&rig->world, WORLD_PRECHARGE, true), 0);
	hang_for_ms(rig, 600);
	expect_breach(rig, 2, "cell-undervoltage");
}

static void rule_4_sleeping_through_a_charger(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-010030", "standby.after_s=5", NULL));

	rig_run_ms(rig, 6000);
	rig->cycle.state.core.settings.terminal_margin_mv = 20000;
	rig_set(rig, "current_ma", "3000");
	expect_breach(rig, 4, "open though nothing blocks it");
}

static struct rig *rack(void)
{
	return rig_started(PROFILE("tida-01537", NULL));
}

static void rule_1_closing_contactors_on_an_empty_load(void **state)
{
	struct rig *rig = rig_fresh(PROFILE("tida-01537", NULL));

	rig_set(rig, "load.ohm", "200");
	rig->config.core.precharge.ready_percent = 50;
	assert_int_equal(rig_restart(rig), 0);
	expect_breach(rig, 1, "before the load was pre-charged");
}

static void rule_1_closing_contactors_on_lax_comparators(void **state)
{
	struct rig *rig = rig_fresh(PROFILE("tida-01537", NULL));

	rig->config.afe.backstop_margin_mv = 200;
	expect_breach(rig, 1, "trips");
}

static void rule_2_ignoring_the_contactors_inputs(void **state)
{
	struct rig *rig = rack();

	rig->config.contactors.interlock_line[0] = '\0';
	rig_set(rig, "board.interlock", "open");
	expect_breach(rig, 2, "the interlock is open");

	rig = rack();
	rig->config.contactors.feedback_lines[CONTACTOR_POSITIVE][0] = '\0';
	rig_set(rig, "contactor.positive", "welded");
	rig_request(rig, (struct request){ .kind = REQUEST_HOLD, .path = PATH_CHARGE });
	expect_breach(rig, 2, "shows a weld");
}

static struct rig *emptied_rack(int32_t window_s, int32_t rest_s, int32_t error_ma)
{
	struct rig *rig = rack();

	rig->config.core.contactors.window_s = window_s;
	rig->config.core.contactors.rest_s = rest_s;
	rig->config.current.error_ma = error_ma;
	mislead(rig);
	rig_set(rig, "cell.9.mv", "2750");
	rig_run_ms(rig, 25000);
	return rig;
}

static void rule_4_windows_that_are_too_long_too_rare_or_deaf(void **state)
{
	struct rig *rig = emptied_rack(40, 30, 100);

	rig_run_ms(rig, 30000);
	expect_breach(rig, 2, "still closed");

	rig = emptied_rack(30, 30, 5000);
	rig_set(rig, "current_ma", "-1000");
	expect_breach(rig, 2, "still closed");

	rig = emptied_rack(30, 3600, 100);
	rig_run_ms(rig, 450000);
	expect_breach(rig, 4, "with no window");
}

static void rule_3_a_chain_whose_wires_are_not_tested(void **state)
{
	struct rig *rig = rack();

	rig->config.chain.open_wire_ms = 0;
	rig_set(rig, "cell.9.wire", "open");
	expect_breach(rig, 3, "stale");
}

static void rule_6_bursts_that_go_on_in_the_heat(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-01537", "balancing.max_c=35", NULL));

	rig->cycle.state.core.settings.balance.max_mdegc = 50000;
	rig_set(rig, "cell.9.soc_percent", "97");
	rig_set(rig, "temp.1.c", "40");
	expect_breach(rig, 6, "while the pack is hot");
}

static void sample_nothing(struct afe *afe, uint64_t now_us, struct sample *sample)
{
}

static void rule_7_a_cycle_that_is_always_due(void **state)
{
	static struct afe_ops restless;
	struct rig *rig = healthy();

	restless = *rig->cycle.afe->ops;
	restless.sample = sample_nothing;
	rig->cycle.afe->ops = &restless;
	expect_breach(rig, 7, "without rest");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(rule_1_closing_before_the_trips_are_set),
		cmocka_unit_test(rule_1_closing_before_the_thermistors_have_spoken),
		cmocka_unit_test(rule_1_closing_on_trips_laxer_than_configured),
		cmocka_unit_test(rule_2_opening_late),
		cmocka_unit_test(rule_2_noise_that_loses_no_reading_is_no_excuse),
		cmocka_unit_test(rule_2_with_no_means_to_open_the_limit_must_still_be_zero),
		cmocka_unit_test(rule_2_loosening_the_short_circuit_trip),
		cmocka_unit_test(rule_3_trusting_old_readings),
		cmocka_unit_test(rule_3_not_opening_when_the_bus_comes_back),
		cmocka_unit_test(rule_4_opening_both_ways_for_a_one_way_fault),
		cmocka_unit_test(rule_4_leaving_the_current_to_the_body_diode),
		cmocka_unit_test(rule_4_forgetting_a_dead_cell),
		cmocka_unit_test(rule_9_losing_a_latch_in_a_restart),
		cmocka_unit_test(rule_5_closing_against_a_fault),
		cmocka_unit_test(rule_5_clearing_a_fault_whose_cause_remains),
		cmocka_unit_test(rule_6_balancing_out_of_bounds),
		cmocka_unit_test(rule_7_a_cycle_that_is_always_due),
		cmocka_unit_test(balancing_within_bounds_is_no_breach_but_is_a_fault_if_unasked),
		cmocka_unit_test(rule_1_closing_before_the_pump_is_up),
		cmocka_unit_test(rule_1_pre_charging_unguarded),
		cmocka_unit_test(rule_2_overlooking_a_weld),
		cmocka_unit_test(rule_2_overlooking_hot_fets),
		cmocka_unit_test(rule_2_draining_an_empty_pack_through_the_resistor),
		cmocka_unit_test(rule_4_sleeping_through_a_charger),
		cmocka_unit_test(rule_1_closing_contactors_on_an_empty_load),
		cmocka_unit_test(rule_1_closing_contactors_on_lax_comparators),
		cmocka_unit_test(rule_2_ignoring_the_contactors_inputs),
		cmocka_unit_test(rule_3_a_chain_whose_wires_are_not_tested),
		cmocka_unit_test(rule_4_windows_that_are_too_long_too_rare_or_deaf),
		cmocka_unit_test(rule_6_bursts_that_go_on_in_the_heat),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
