/* RTU framing, and the register map. */
#include "daemon/modbus/framer.h"
#include "daemon/modbus/map.h"
#include "lib/status/values.h"
#include "tests/unit/support.h"

#define BYTES(...) (const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ })
#define READ_TEN 0x01, 0x03, 0x00, 0x00, 0x00, 0x0A, 0xC5, 0xCD

static struct rtu_framer framer;
static struct status status;

/* The bytes arrive, and then the line falls silent. */
static size_t hear(const uint8_t *bytes, size_t length)
{
	uint8_t frame[RTU_FRAME_MAX];

	rtu_framer_add(&framer, bytes, length);
	return rtu_framer_take(&framer, 1, frame);
}

static void a_request_is_found_once(void **state)
{
	assert_int_equal(hear(BYTES(READ_TEN)), 8);
	assert_int_equal(hear(NULL, 0), 0);
}

static void a_request_is_found_in_pieces_and_after_noise(void **state)
{
	uint8_t noise[1000];

	assert_int_equal(hear(BYTES(0x01, 0x03, 0x00)), 0);
	assert_int_equal(hear(BYTES(0x00, 0x00, 0x0A, 0xC5, 0xCD)), 8);
	assert_int_equal(hear(BYTES(0x01, 0xFF, READ_TEN)), 8);

	memset(noise, 0x01, sizeof(noise));
	assert_int_equal(hear(noise, sizeof(noise)), 0);
	assert_int_equal(hear(BYTES(READ_TEN)), 8);
}

static void nothing_else_is_a_request(void **state)
{
	assert_int_equal(hear(BYTES(0x01, 0x03, 0x00, 0x00, 0x00, 0x0A, 0xC5, 0xCC)), 0); /* a bad CRC */
	assert_int_equal(hear(BYTES(0x02, 0x03, 0x00, 0x00, 0x00, 0x01, 0x84, 0x39)), 0); /* a neighbour's */
	assert_int_equal(hear(BYTES(0x00, 0x03, 0x00, 0x00, 0x00, 0x01, 0x85, 0xDB)), 0); /* a broadcast */
	assert_int_equal(hear(BYTES(0x01, 0x03, 0x02, 0x00, 0x01, 0x79, 0x84)), 0);       /* our own answer */
	assert_int_equal(hear(BYTES(0x01, 0x83, 0x02, 0xC0, 0xF1)), 0); /* our own exception */
	assert_int_equal(hear(BYTES(READ_TEN)), 8);
}

static void a_neighbours_data_is_not_searched(void **state)
{
	/* The first three bytes leave the CRC as it starts, so the whole is intact, and so is its tail. */
	assert_int_equal(hear(BYTES(0x02, 0x69, 0x94, READ_TEN)), 0);
}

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

	assert_int_equal(read_one(0), 3);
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
	static const unsigned widths[] = {
		[REGISTER_U16] = 1, [REGISTER_S16] = 1, [REGISTER_S32] = 2, [REGISTER_BITS] = 4
	};
	bool taken[8000] = { true };

	for (const struct value_def *def = value_defs; def < value_defs + value_count; def++) {
		for (unsigned i = 0; i < widths[def->modbus.form]; i++) {
			assert_false(taken[def->modbus.address + i]);
			taken[def->modbus.address + i] = true;
		}
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_request_is_found_once),
		cmocka_unit_test(a_request_is_found_in_pieces_and_after_noise),
		cmocka_unit_test(nothing_else_is_a_request),
		cmocka_unit_test(a_neighbours_data_is_not_searched),
		cmocka_unit_test(values_are_scaled_clamped_or_not_available),
		cmocka_unit_test(there_is_room_for_every_cell),
		cmocka_unit_test(each_fault_has_its_bit),
		cmocka_unit_test(no_two_values_share_a_register),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
