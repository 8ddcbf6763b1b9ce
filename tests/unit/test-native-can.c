/* Our own CAN frames, at the largest pack. The system tests decode them by the DBC file. */
#include "daemon/can/native.h"
#include "tests/unit/support.h"

static struct can_frame frames[NATIVE_FRAMES_MAX];
static size_t count;

static const uint8_t *data_of(unsigned number)
{
	for (size_t i = 0; i < count; i++)
		if (frames[i].can_id == (CAN_EFF_FLAG | 0x1BD50007 | number << 8))
			return frames[i].data;
	return NULL;
}

static void every_cell_and_sensor_has_its_place(void **state)
{
	static struct status status = {
		.cells_mv = { CELLS_MAX, { [0] = 3001, [1] = STATUS_UNKNOWN, [305] = 3306 } },
		.temps_mdegc = { TEMPS_MAX, { [0] = -12340, [TEMPS_MAX - 1] = 25000 } },
		.balancing = { 3, { 1, 64, 306 } },
		.pack_mv = 1100000,
		.current_ma = STATUS_UNKNOWN,
	};

	count = native_encode(&status, 7, frames);
	assert_int_equal(count, 11 + 77 + 32 + 5);
	assert_memory_equal(frames[0].data, "\x32\x01\x80\x00\x00\x00", 6);
	assert_memory_equal(data_of(6), "\xE0\xC8\x10\x00\x00\x00\x00\x80", 8);
	assert_memory_equal(data_of(0x80), "\xB9\x0B\xFF\xFF\x00\x00\x00\x00", 8);
	assert_memory_equal(data_of(0xCC), "\x00\x00\xEA\x0C\xFF\xFF\xFF\xFF", 8);
	assert_memory_equal(data_of(0x40), "\x85\xFF", 2);
	assert_memory_equal(data_of(0x5F) + 6, "\xFA\x00", 2);
	assert_memory_equal(data_of(0x20), "\x01\x00\x00\x00\x00\x00\x00\x80", 8);
	assert_memory_equal(data_of(0x21), "\x00\x00\x00\x00\x00\x00\x00\x00", 8);
	assert_memory_equal(data_of(0x24), "\x00\x00\x00\x00\x00\x00\x02\x00", 8);
	for (size_t i = 0; i < count; i++)
		assert_int_equal(frames[i].can_id & NATIVE_IDS(7).can_mask, NATIVE_IDS(7).can_id);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_cell_and_sensor_has_its_place),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
