/* RTU framing on a shared line at 9600 baud, on a clock of the test's own. */
#include "daemon/modbus/framer.h"
#include "tests/unit/support.h"

#define READ_TEN 0x01, 0x03, 0x00, 0x00, 0x00, 0x0A, 0xC5, 0xCD
#define ONE_READ 0x01, 0x03, 0x02, 0x00, 0x01, 0x79, 0x84
#define WRITE_ONE 0x01, 0x06, 0x00, 0x01, 0x00, 0x03, 0x98, 0x0B

/* A USB adapter's, between two pieces; and a master's, between two polls. */
#define PIECE_MS 16
#define POLL_MS 100

static struct rtu_framer framer;
static uint64_t now_us;

static void begin(void)
{
	rtu_framer_init(&framer, 1, 9600);
}

/* The bytes arrive, and then none for a while. Returns the length of the request that was found. */
static size_t hear(const uint8_t *bytes, size_t length, unsigned quiet_ms)
{
	uint8_t frame[RTU_FRAME_MAX];
	size_t found = 0;

	rtu_framer_add(&framer, bytes, length, now_us);
	now_us += quiet_ms * US_PER_MS;
	while (framer.due_us <= now_us)
		found += rtu_framer_take(&framer, framer.due_us, frame);
	return found;
}

static void a_request_is_found_once_and_after_the_standards_silence(void **state)
{
	begin();
	assert_int_equal(hear(BYTES(READ_TEN), 4), 0);
	assert_int_equal(hear(NULL, 0, 5), 8);
	assert_int_equal(hear(NULL, 0, POLL_MS), 0);
}

static void a_request_is_found_in_pieces(void **state)
{
	static const uint8_t ends_in_zero[] = { 0x01, 0x03, 0x00, 0x21, 0x00, 0x01, 0xD4, 0x00 };

	for (size_t cut = 1; cut < sizeof(ends_in_zero); cut++) {
		begin();
		assert_int_equal(hear(ends_in_zero, cut, PIECE_MS), 0);
		assert_int_equal(hear(ends_in_zero + cut, sizeof(ends_in_zero) - cut, PIECE_MS), 8);
	}
	assert_int_equal(hear(BYTES(0x01, 0x03, 0x00), 255), 0);
	assert_int_equal(hear(BYTES(0x00, 0x00, 0x0A, 0xC5, 0xCD), POLL_MS), 8);
}

static void the_very_next_poll_is_found_after_noise(void **state)
{
	uint8_t noise[1000];

	begin();
	assert_int_equal(hear(BYTES(0x01, 0xFF, READ_TEN), POLL_MS), 8);

	memset(noise, 0x01, sizeof(noise));
	assert_int_equal(hear(noise, sizeof(noise), POLL_MS), 0);
	assert_int_equal(hear(BYTES(READ_TEN), 5), 8);
	assert_int_equal(hear(noise, sizeof(noise), 5), 0);
	assert_int_equal(hear(BYTES(READ_TEN), POLL_MS), 8);
}

static void nothing_else_is_a_request(void **state)
{
	begin();
	assert_int_equal(hear(BYTES(0x01, 0x03, 0x00, 0x00, 0x00, 0x0A, 0xC5, 0xCC), POLL_MS),
	                 0); /* a bad CRC */
	assert_int_equal(hear(BYTES(0x02, 0x03, 0x00, 0x00, 0x00, 0x01, 0x84, 0x39), POLL_MS),
	                 0); /* a neighbour's */
	assert_int_equal(hear(BYTES(0x00, 0x03, 0x00, 0x00, 0x00, 0x01, 0x85, 0xDB), POLL_MS),
	                 0); /* a broadcast */
	assert_int_equal(hear(BYTES(ONE_READ), POLL_MS), 0);
	assert_int_equal(hear(BYTES(0x01, 0x83, 0x02, 0xC0, 0xF1), POLL_MS), 0); /* an exception */
	assert_int_equal(hear(BYTES(0x01, 0x10, 0x00, 0x01, 0x00, 0x02, 0x10, 0x08), POLL_MS),
	                 0); /* a write's answer */
	assert_int_equal(hear(BYTES(READ_TEN), 5), 8);
}

static void a_neighbours_data_is_not_searched(void **state)
{
	/* The first three bytes leave the CRC as it starts, so the whole is intact, and so is its tail. */
	begin();
	assert_int_equal(hear(BYTES(0x02, 0x69, 0x94, READ_TEN), POLL_MS), 0);

	/* Here a piece happens to end with what would be a request. */
	assert_int_equal(hear(BYTES(0x02, 0x03, 0x0A, READ_TEN), PIECE_MS), 0);
	assert_int_equal(hear(BYTES(0x00, 0x00, 0x12, 0x34), POLL_MS), 0);
}

static size_t write_again(unsigned after_ms)
{
	rtu_framer_note_answer(&framer, (const uint8_t[]){ WRITE_ONE }, 8, now_us);
	now_us += after_ms * US_PER_MS;
	return hear(BYTES(WRITE_ONE), 5);
}

static void the_echo_of_a_single_write_is_no_new_write(void **state)
{
	begin();
	assert_int_equal(hear(BYTES(WRITE_ONE), 5), 8);
	assert_int_equal(write_again(PIECE_MS), 0);
	assert_int_equal(hear(BYTES(WRITE_ONE), 5), 8);

	/* With a glitch as the line turns round; and in one piece with the next request. */
	rtu_framer_note_answer(&framer, (const uint8_t[]){ WRITE_ONE }, 8, now_us);
	assert_int_equal(hear(BYTES(0x00, WRITE_ONE), POLL_MS), 0);
	rtu_framer_note_answer(&framer, (const uint8_t[]){ WRITE_ONE }, 8, now_us);
	assert_int_equal(hear(BYTES(WRITE_ONE, WRITE_ONE), POLL_MS), 8);

	/* One that comes very late is answered, and must not start an endless round. */
	assert_int_equal(write_again(1000), 8);
	assert_int_equal(write_again(PIECE_MS), 0);
}

static void another_write_is_never_taken_for_an_echo(void **state)
{
	begin();
	rtu_framer_note_answer(&framer, (const uint8_t[]){ WRITE_ONE }, 8, now_us);
	assert_int_equal(hear(BYTES(0x01, 0x06, 0x00, 0x01, 0x00, 0x01, 0x19, 0xCA), 5), 8);

	/* A neighbour's frame straight after our answer shows as well as ours that there is none. */
	begin();
	rtu_framer_note_answer(&framer, (const uint8_t[]){ READ_TEN }, 7, now_us);
	assert_int_equal(hear(BYTES(0x02, 0x03, 0x00, 0x00, 0x00, 0x01, 0x84, 0x39), 5), 0);
	assert_int_equal(hear(BYTES(WRITE_ONE), 5), 8);
	assert_int_equal(write_again(PIECE_MS), 8);
}

static void a_line_without_echo_takes_the_same_write_twice(void **state)
{
	begin();
	rtu_framer_note_answer(&framer, (const uint8_t[]){ READ_TEN }, 7, now_us);
	assert_int_equal(hear(BYTES(WRITE_ONE), 5), 8);
	assert_int_equal(write_again(PIECE_MS), 8);
	assert_int_equal(write_again(PIECE_MS), 8);

	/* Until it echoes after all. */
	rtu_framer_note_answer(&framer, (const uint8_t[]){ READ_TEN }, 7, now_us);
	assert_int_equal(hear(BYTES(ONE_READ), 5), 0);
	assert_int_equal(hear(BYTES(WRITE_ONE), 5), 8);
	assert_int_equal(write_again(PIECE_MS), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_request_is_found_once_and_after_the_standards_silence),
		cmocka_unit_test(a_request_is_found_in_pieces),
		cmocka_unit_test(the_very_next_poll_is_found_after_noise),
		cmocka_unit_test(nothing_else_is_a_request),
		cmocka_unit_test(a_neighbours_data_is_not_searched),
		cmocka_unit_test(the_echo_of_a_single_write_is_no_new_write),
		cmocka_unit_test(another_write_is_never_taken_for_an_echo),
		cmocka_unit_test(a_line_without_echo_takes_the_same_write_twice),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
