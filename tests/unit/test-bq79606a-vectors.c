/* The driver's frames against TI's examples, the IVT-S's against its format, and the reading of a layout. */
#include "afe/bq79606a/frames.h"
#include "afe/ivt-s.h"
#include "tests/unit/support.h"

static void expect_write(unsigned to, unsigned reg, const uint8_t *data, size_t length, const uint8_t *wire,
                         size_t wire_length)
{
	uint8_t frame[FRAME_COMMAND_MAX];

	assert_int_equal(frame_write(to, reg, data, length, frame), wire_length);
	assert_memory_equal(frame, wire, wire_length);
}

static void expect_read(unsigned to, unsigned reg, size_t length, const uint8_t *wire, size_t wire_length)
{
	uint8_t frame[FRAME_COMMAND_MAX];

	assert_int_equal(frame_read(to, reg, length, frame), wire_length);
	assert_memory_equal(frame, wire, wire_length);
}

static void reads_are_as_ti_prints_them(void **state)
{
	expect_read(0, 0x215, 12, BYTES(0x80, 0x00, 0x02, 0x15, 0x0B, 0xCB, 0x49));
	expect_read(TO_STACK, 0x215, 12, BYTES(0xA0, 0x02, 0x15, 0x0B, 0xCC, 0xB3));
	expect_read(TO_ALL, 0x215, 12, BYTES(0xC0, 0x02, 0x15, 0x0B, 0xD2, 0xB3));
	expect_read(TO_ALL, 0x11D, 1, BYTES(0xC0, 0x01, 0x1D, 0x00, 0x64, 0xB4));
}

static void writes_are_as_ti_prints_them_but_for_its_misprint(void **state)
{
	expect_write(0, 0x100, BYTES(0x02, 0xB7, 0x78, 0xBC),
	             BYTES(0x93, 0x00, 0x01, 0x00, 0x02, 0xB7, 0x78, 0xBC, 0x9A, 0x8C));
	expect_write(TO_STACK, 0x100, BYTES(0x02, 0xB7, 0x78, 0xBC),
	             BYTES(0xB3, 0x01, 0x00, 0x02, 0xB7, 0x78, 0xBC, 0x0A, 0x35));
	expect_write(TO_ALL, 0x100, BYTES(0x02, 0xB7, 0x78, 0xBC),
	             BYTES(0xD3, 0x01, 0x00, 0x02, 0xB7, 0x78, 0xBC, 0x6A, 0x33));
	expect_write(TO_ALL, 0x106, BYTES(0x01), BYTES(0xD0, 0x01, 0x06, 0x01, 0xAB, 0x44));
	expect_write(TO_ALL, 0x105, BYTES(0x08), BYTES(0xD0, 0x01, 0x05, 0x08, 0x6B, 0xB2));
	expect_write(TO_ALL, 0x104, BYTES(0x02), BYTES(0xD0, 0x01, 0x04, 0x02, 0xEA, 0x25));
	expect_write(15, 0x001, BYTES(0x03), BYTES(0x90, 0x0F, 0x00, 0x01, 0x03, 0xA6, 0x98));
	expect_write(TO_ALL, 0x020, BYTES(0x3C, 0x3C), BYTES(0xD1, 0x00, 0x20, 0x3C, 0x3C, 0xC8, 0xC9));
	expect_write(TO_ALL_FROM_THE_OTHER_SIDE, 0x105, BYTES(0x80),
	             BYTES(0xE0, 0x01, 0x05, 0x80, 0x64, 0xD4));
}

#define REPLY                                                                                                \
	0x0B, 0x05, 0x02, 0x15, 0xC1, 0x24, 0x45, 0x6F, 0xF4, 0x39, 0x71, 0x20, 0x28, 0x61, 0x68, 0x1F,      \
		0xAC, 0x33

static struct replies replies;

static uint64_t heard_in(const uint8_t *bytes, size_t count, unsigned reg, size_t length)
{
	replies = (struct replies){ 0 };
	frame_take_replies(bytes, count, reg, length, &replies);
	return replies.from;
}

static void a_reply_is_placed_by_its_address_and_checked_whole(void **state)
{
	uint8_t reply[] = { REPLY };

	assert_int_equal(heard_in(BYTES(0x0B, 0xFF, REPLY, 0x0B), 0x215, 12), ONE(5));
	assert_memory_equal(replies.data[5], reply + 4, 12);

	assert_int_equal(heard_in(BYTES(REPLY), 0x213, 12), 0);
	assert_int_equal(heard_in(BYTES(REPLY), 0x215, 10), 0);
	assert_int_equal(heard_in(BYTES(REPLY, REPLY), 0x215, 12), 0);
	assert_int_equal(heard_in(reply, sizeof(reply) - 1, 0x215, 12), 0);
	for (size_t bit = 0; bit < 8 * sizeof(reply); bit++) {
		reply[bit / 8] ^= BIT(bit % 8);
		assert_int_equal(heard_in(reply, sizeof(reply), 0x215, 12), 0);
		reply[bit / 8] ^= BIT(bit % 8);
	}
}

static void the_ivt_s_sends_signed_big_endian_results(void **state)
{
	struct can_frame frame = { .can_id = 0x521, .len = 6, .data = { 0, 0x0D, 0xFF, 0xFF, 0x8A, 0xD0 } };
	struct ivt_s_result result;

	assert_true(ivt_s_decode(&frame, 0x521, false, &result));
	assert_true(result.channel == IVT_S_CURRENT && result.value == -30000 && result.counter == 13);
	assert_false(result.overcurrent || result.degraded || result.broken);

	frame = (struct can_frame){ .can_id = 0x613, .len = 6, .data = { 2, 0xB0, 0x40, 0x9C, 0x05, 0x00 } };
	assert_true(ivt_s_decode(&frame, 0x611, true, &result));
	assert_true(result.channel == IVT_S_U2 && result.value == 367680);
	assert_true(result.overcurrent && result.degraded && result.broken);

	assert_false(ivt_s_decode(&frame, 0x612, true, &result));
	assert_false(ivt_s_decode(&frame, 0x614, true, &result));
	frame.len = 8;
	assert_false(ivt_s_decode(&frame, 0x611, true, &result));
}

static void a_layout_is_read_as_people_write_it(void **state)
{
	static const char *const texts[] = { "chain.layout=15x6, 4, 3", "chain.layout=15X6 4 3",
		                             "chain.layout=6,14x6,1x4,3," };
	struct chain_layout layout;

	for (size_t i = 0; i < ARRAY_LEN(texts); i++) {
		struct config config =
			PROFILE("tida-01537", "pack.cells=97", "chain.bridge=yes", texts[i], NULL);

		assert_null(chain_layout_of(&config, &layout));
		assert_true(layout.devices == 18 && layout.monitors == 17);
		assert_memory_equal(layout.cells, "\0\6\6\6\6\6\6\6\6\6\6\6\6\6\6\6\4\3", 18);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(reads_are_as_ti_prints_them),
		cmocka_unit_test(writes_are_as_ti_prints_them_but_for_its_misprint),
		cmocka_unit_test(a_reply_is_placed_by_its_address_and_checked_whole),
		cmocka_unit_test(the_ivt_s_sends_signed_big_endian_results),
		cmocka_unit_test(a_layout_is_read_as_people_write_it),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
