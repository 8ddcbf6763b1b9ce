/* Our own register map, and what a request is answered with. */
#include "daemon/modbus/map.h"
#include "daemon/modbus/mbap.h"
#include "tests/unit/support.h"

static struct status status;

static uint16_t read_one(unsigned address)
{
	uint16_t value;

	assert_true(map_read(&status, address, 1, &value));
	return value;
}

static void values_are_scaled_clamped_or_not_available(void **state)
{
	status = (struct status){ .pack_mv = 400000,
		                  .current_ma = -1500,
		                  .temp_min_mdegc = -12350,
		                  .temp_max_mdegc = STATUS_UNKNOWN,
		                  .cycles = 70000,
		                  .cell_min_mv = -20,
		                  .health_percent = STATUS_UNKNOWN,
		                  .full_mah = STATUS_UNKNOWN };

	assert_int_equal(read_one(0), 5);
	assert_int_equal(read_one(20), 0x0006);
	assert_int_equal(read_one(21), 0x1A80);
	assert_int_equal(read_one(22), 0xFFFF);
	assert_int_equal(read_one(23), 0xFA24);
	assert_int_equal(read_one(24), 0);
	assert_int_equal(read_one(26), (uint16_t)-124);
	assert_int_equal(read_one(27), 0x8000);
	assert_int_equal(read_one(44), 0x8000);
	assert_int_equal(read_one(45), 0x0000);
	assert_int_equal(read_one(48), 0xFFFF);
	assert_int_equal(read_one(49), 0xFFFE);
}

static void there_is_room_for_every_cell(void **state)
{
	uint16_t two[2];

	status = (struct status){ .cells_mv = { 305, { [0] = 3001, [304] = 3305, [305] = 1 } } };
	assert_int_equal(read_one(1000), 305);
	assert_int_equal(read_one(1001), 3001);
	assert_int_equal(read_one(1305), 3305);
	assert_int_equal(read_one(1306), 0xFFFF);
	assert_false(map_read(&status, 1306, 2, two));
	assert_false(map_read(&status, 999, 2, two));
}

static void each_fault_has_its_bit(void **state)
{
	status = (struct status){
		.faults = { 2, { { .name = "cell-undervoltage" }, { .name = "switch-control" } } },
		.warnings = { 1, { { .name = "can-down" } } }
	};

	assert_int_equal(read_one(10), 0x0002);
	assert_int_equal(read_one(11), 0x0001);
	assert_int_equal(read_one(14), 0x0000);
	assert_int_equal(read_one(15), 0x0040);
}

static void no_two_values_share_a_register(void **state)
{
	bool taken[9000] = { true };

	for (const struct value_def *def = value_defs; def < value_defs + value_count; def++) {
		for (unsigned i = 0; i < register_width(def->modbus.form); i++) {
			assert_false(taken[def->modbus.address + i]);
			taken[def->modbus.address + i] = true;
		}
	}
}

static struct answer answer_to(const uint8_t *body, size_t length, bool may_write)
{
	static struct config config;
	struct answer answer;

	config = PROFILE("lfp-15s", NULL);
	struct sunspec sunspec = sunspec_of(&config);
	answer_prepare(&(struct maps){ &status, &config, &sunspec, may_write }, body, length, &answer);
	return answer;
}

#define WORD(value) (value) >> 8, (value)&0xFF
#define WRITE(...) answer_to(BYTES(__VA_ARGS__), true)

static void a_write_is_checked_whole(void **state)
{
	struct answer answer = WRITE(16, WORD(900), WORD(3), 6, WORD(5), WORD(2), WORD(1));

	assert_true(answer.writes);
	assert_int_equal(answer.orders.clear, FAULT_BIT(FAULT_SHORT_CIRCUIT));
	assert_int_equal(answer.orders.disconnect, PATHS_CHARGE);
	assert_int_equal(answer.orders.connect, PATHS_DISCHARGE);
	assert_true(WRITE(6, WORD(900), WORD(255)).orders.clear_latched);
	assert_true(WRITE(6, WORD(900), WORD(FAULT_COUNT)).writes);

	const struct {
		struct answer answer;
		unsigned exception;
	} wrong[] = {
		{ answer_to(BYTES(6, WORD(901), WORD(2)), false), 1 },
		{ WRITE(16, WORD(901), WORD(2), 4, WORD(2), WORD(3)), 3 },
		{ WRITE(16, WORD(901), WORD(2), 4, WORD(3), WORD(2)), 3 },
		{ WRITE(16, WORD(901), WORD(3), 6, WORD(9), WORD(2), WORD(2)), 2 },
		{ WRITE(16, WORD(899), WORD(3), 6, WORD(0), WORD(999), WORD(2)), 2 },
		{ WRITE(16, WORD(901), WORD(2), 2, WORD(2)), 3 },
		{ WRITE(16, WORD(901), WORD(1), 4, WORD(2)), 3 },
		{ WRITE(16, WORD(901), WORD(1), 2, WORD(2), 0), 3 },
		{ WRITE(16, WORD(901), WORD(0), 0), 3 },
		{ WRITE(16), 3 },
		{ WRITE(6, WORD(901), 0), 3 },
		{ WRITE(6, WORD(900), WORD(FAULT_COUNT + 1)), 3 },
		{ WRITE(6, WORD(4), WORD(1)), 2 },
		{ WRITE(6, WORD(40120), WORD(0)), 3 },
		{ WRITE(6, WORD(40090), WORD(2)), 3 },
		{ WRITE(16, WORD(40120), WORD(2), 4, WORD(2), WORD(4)), 3 },
		{ WRITE(16, WORD(40120), WORD(3), 6, WORD(2), WORD(1), WORD(0)), 2 },
		{ WRITE(6, WORD(40068), WORD(7)), 2 },
		{ WRITE(16, WORD(65535), WORD(2), 4, WORD(2), WORD(2)), 2 },
		{ WRITE(23, WORD(0), WORD(1), WORD(901), WORD(1), 2, WORD(2)), 1 },
		{ WRITE(3, WORD(0), WORD(1), 0), 3 },
	};
	for (size_t i = 0; i < ARRAY_LEN(wrong); i++) {
		assert_false(wrong[i].answer.writes);
		assert_int_equal(wrong[i].answer.exception, wrong[i].exception);
	}
}

static const char *bar(const struct core *core, struct orders orders)
{
	static char why[128];

	return orders_are_barred(&orders, core, why, sizeof(why)) ? why : "nothing";
}

static void orders_are_barred_as_a_whole_by_any_part(void **state)
{
	static struct core core;
	struct orders connect = { .connect = PATHS_ALL },
		      reset = { .connect = PATHS_ALL, .clear_latched = true };

	core.trips[FAULT_CELL_UNDERVOLTAGE] = (struct trip){ .active = true, .verdict = VERDICT_BEYOND };
	assert_string_equal(bar(&core, connect), "nothing");
	assert_string_equal(bar(&core, reset), "nothing");
	assert_contains(bar(&core, (struct orders){ .connect = PATHS_DISCHARGE }), "cell-undervoltage keeps");
	assert_contains(bar(&core, (struct orders){ .clear = FAULT_BIT(FAULT_CELL_UNDERVOLTAGE) }),
	                "has not gone");

	core.trips[FAULT_CHARGE_UNDERTEMPERATURE].active = true;
	assert_contains(bar(&core, connect), "charge-undertemperature keeps");
	assert_string_equal(bar(&core, (struct orders){ .disconnect = PATHS_ALL }), "nothing");

	core = (struct core){ .trips[FAULT_SHORT_CIRCUIT] = {
				      .active = true, .latched = true, .verdict = VERDICT_SAFE } };
	assert_contains(bar(&core, connect), "short-circuit keeps");
	assert_string_equal(bar(&core, (struct orders){ .connect = PATHS_CHARGE }), "nothing");
	assert_string_equal(bar(&core, reset), "nothing");
	core.ship.stage = SHIP_ASLEEP;
	assert_contains(bar(&core, reset), "ship mode");
}

static void a_hold_goes_before_a_clear_and_nothing_is_asked_twice(void **state)
{
	static struct core core = { .held = PATHS_CHARGE,
		                    .held_remotely = PATHS_CHARGE,
		                    .trips[FAULT_SHORT_CIRCUIT] = { .active = true, .latched = true } };
	struct orders orders = { .clear_latched = true,
		                 .connect = PATHS_CHARGE,
		                 .disconnect = PATHS_DISCHARGE };
	struct request requests[ORDERS_REQUESTS_MAX];

	assert_int_equal(orders_to_requests(&orders, &core, requests), 3);
	assert_true(requests[0].kind == REQUEST_HOLD && requests[0].path == PATH_DISCHARGE);
	assert_true(requests[1].kind == REQUEST_CLEAR && requests[1].fault == FAULT_SHORT_CIRCUIT);
	assert_true(requests[2].kind == REQUEST_RELEASE && requests[2].path == PATH_CHARGE);

	orders = (struct orders){ .connect = PATHS_DISCHARGE, .disconnect = PATHS_CHARGE };
	assert_int_equal(orders_to_requests(&orders, &core, requests), 0);
}

static void a_stream_is_cut_by_its_header(void **state)
{
	assert_int_equal(mbap_missing(BYTES(0, 1, 0)), 5);
	assert_int_equal(mbap_missing(BYTES(0, 1, 0, 0, 0, 6, 1, 3)), 4);
	assert_int_equal(mbap_missing(BYTES(0, 1, 0, 0, 0, 2, 1, 17)), 0);
	assert_int_equal(mbap_missing(BYTES(0, 1, 0, 0, 0, 254)), 254);
	assert_int_equal(mbap_missing(BYTES(0, 1, 0, 0, 0, 255)), -1);
	assert_int_equal(mbap_missing(BYTES(0, 1, 0, 0, 0, 1)), -1);
	assert_int_equal(mbap_missing(BYTES(0, 1, 0, 1)), -1);
	assert_int_equal(mbap_missing(BYTES(0, 1, 0, 0, 0, 3, 1, 0x83)), -1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(values_are_scaled_clamped_or_not_available),
		cmocka_unit_test(there_is_room_for_every_cell),
		cmocka_unit_test(each_fault_has_its_bit),
		cmocka_unit_test(no_two_values_share_a_register),
		cmocka_unit_test(a_write_is_checked_whole),
		cmocka_unit_test(orders_are_barred_as_a_whole_by_any_part),
		cmocka_unit_test(a_hold_goes_before_a_clear_and_nothing_is_asked_twice),
		cmocka_unit_test(a_stream_is_cut_by_its_header),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
