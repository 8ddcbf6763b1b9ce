/* Contactors that do what the simulated ones never do. */
#include "tests/unit/stepper.h"

static int set_up(void **state)
{
	begin(PROFILE("tida-01537", NULL));
	RUN_MS(1000, 0);
	return core.contactors.stage != CONTACTORS_CLOSED;
}

static void one_that_drops_out_takes_the_others_with_it(void **state)
{
	RUN_MS(50, sample.coils &= ~BIT(CONTACTOR_POSITIVE));
	assert_int_equal(core.switching.poles, 0);

	RUN_MS(5000, 0);
	assert_int_equal(core.contactors.stage, CONTACTORS_CLOSED);
	RUN_MS(50, (sample.seen_open = BIT(CONTACTOR_NEGATIVE), sample.closed_unconfirmed = true));
	assert_int_equal(core.switching.poles, 0);
}

static void the_coils_rest_however_fast_a_client_asks(void **state)
{
	ask((struct request){ REQUEST_HOLD, .path = PATH_CHARGE });
	RUN_MS(50, 0);
	ask((struct request){ REQUEST_RELEASE, .path = PATH_CHARGE });
	RUN_MS(900, 0);
	assert_int_equal(core.contactors.stage, CONTACTORS_WAITING);
	RUN_MS(100, 0);
	assert_int_equal(core.contactors.stage, CONTACTORS_NEGATIVE);
}

static void none_closes_while_one_is_still_seen_closed(void **state)
{
	RUN_MS(50, sample.coils = 0);
	RUN_MS(3000, (sample.seen_closed = BIT(CONTACTOR_POSITIVE), sample.closed_unconfirmed = true));
	assert_int_equal(core.contactors.stage, CONTACTORS_WAITING);
}

static void ship_mode_opens_them(void **state)
{
	ask((struct request){ .kind = REQUEST_SHIP });
	RUN_MS(50, 0);
	assert_int_equal(core.switching.poles, 0);
}

static void a_pack_that_is_out_of_its_place_gets_no_window(void **state)
{
	RUN_MS(50, sample.absent = true);
	RUN_MS(120000, (sample.absent = true, assert_int_equal(sample.coils, 0), 0));
}

static void a_window_ends_when_the_other_way_is_blocked(void **state)
{
	static const enum fault seconds[] = { FAULT_DISCHARGE_OVERTEMPERATURE, FAULT_CELL_UNDERVOLTAGE };

	for (size_t i = 0; i < ARRAY_LEN(seconds); i++) {
		set_up(state);
		RUN_MS(500, (sample.current_ma = VALID(-9000),
		             sample.reports[FAULT_CELL_OVERVOLTAGE].what = "high"));
		assert_int_equal(core.contactors.window, PATHS_CHARGE);

		/* As well as the first, or in its place. */
		core.trips[FAULT_CELL_OVERVOLTAGE].active = i == 0;
		RUN_MS(50, sample.reports[seconds[i]].what = "another");
		assert_int_equal(core.switching.poles, 0);
	}
}

static void in_parallel_a_pre_charge_goes_on_through_the_voltages_between(void **state)
{
	begin(PROFILE("tida-01537", "pack.parallel=yes", NULL));
	RUN_MS(50, sample.coils = 0);
	RUN_MS(1300, (sample.terminal_mv = VALID(0), sample.closed = 0));
	assert_int_equal(core.contactors.stage, CONTACTORS_PRECHARGE);
	RUN_MS(300, sample.terminal_mv = VALID(stack_mv() * 9 / 10));
	assert_int_equal(core.contactors.stage, CONTACTORS_PRECHARGE);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(one_that_drops_out_takes_the_others_with_it, set_up),
		cmocka_unit_test_setup(the_coils_rest_however_fast_a_client_asks, set_up),
		cmocka_unit_test_setup(none_closes_while_one_is_still_seen_closed, set_up),
		cmocka_unit_test_setup(ship_mode_opens_them, set_up),
		cmocka_unit_test_setup(a_pack_that_is_out_of_its_place_gets_no_window, set_up),
		cmocka_unit_test_setup(a_window_ends_when_the_other_way_is_blocked, set_up),
		cmocka_unit_test_setup(in_parallel_a_pre_charge_goes_on_through_the_voltages_between, set_up),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
