/* The BQ79606A emulator's frames, line, power states and addressing. */
#include "tests/chips/test-bq79606a.h"

static void impossible_chains_are_refused(void **state)
{
	struct bq79606a_emu_part parts[] = {
		{ .devices = 0 },
		{ .devices = 53 },
		{ .devices = 1, .cells = { 2 } },
		{ .devices = 1, .cells = { 7 } },
		{ .devices = 2, .cells = { 6, 0 } },
		{ .devices = 52 },
	};

	(void)state;
	memset(parts[5].cells, 6, 52);
	for (size_t i = 0; i < ARRAY_LEN(parts); i++)
		assert_null(bq79606a_emu_new(&parts[i]));
}

static void frames_match_the_examples_of_ti(void **state)
{
	static const uint8_t reply[] = { 0x0B, 0x05, 0x02, 0x15, 0xC1, 0x24, 0x45, 0x6F, 0xF4,
		                         0x39, 0x71, 0x20, 0x28, 0x61, 0x68, 0x1F, 0xAC, 0x33 };
	struct bench *b = *state;

	fit(b, 6);
	start(b);
	send_raw(b, BYTES(0x93, 0x00, 0x01, 0x00, 0x02, 0xB7, 0x78, 0xBC, 0x9A, 0x8C));
	send_raw(b, BYTES(0xB3, 0x01, 0x00, 0x02, 0xB7, 0x78, 0xBC, 0x0A, 0x35));
	send_raw(b, BYTES(0xD3, 0x01, 0x00, 0x02, 0xB7, 0x78, 0xBC, 0x6A, 0x33));
	assert_int_equal(receive(b), 0);
	assert_int_equal(peek(b, 0, UART_RC_FAULT), 0);

	/* TI's first and fourth cells are out of the ADC's range, so the host's CRC vouches for the reply. */
	assert_int_equal(crc(reply, sizeof(reply)), 0);
	b->inputs.cell_mv[31] = 0x456F * 0.1907349;
	put(b, ALL, CELL_ADC_CTRL, 0x3F);
	run_ms(b, 5);
	send_raw(b, BYTES(0xD0, 0x01, 0x06, 0x01, 0xAB, 0x44));
	run_ms(b, 1);
	send_raw(b, BYTES(0x80, 0x00, 0x02, 0x15, 0x0B, 0xCB, 0x49));
	assert_int_equal(receive(b), 18);
	assert_memory_equal(b->in, "\x0B\x00\x02\x15\x4B\xC7", 6);
	send_raw(b, BYTES(0xA0, 0x02, 0x15, 0x0B, 0xCC, 0xB3));
	assert_int_equal(receive(b), 5 * 18);
	send_raw(b, BYTES(0xC0, 0x02, 0x15, 0x0B, 0xD2, 0xB3));
	assert_int_equal(receive(b), 6 * 18);
	assert_memory_equal(b->in, reply, 4);
	assert_memory_equal(b->in + 6, reply + 6, 2);
	assert_int_equal(crc(b->in, 18), 0);

	send_raw(b, BYTES(0xD0, 0x01, 0x05, 0x08, 0x6B, 0xB2));
	run_us(b, 104);
	assert_int_equal(count_active(b), 6);
	run_us(b, 1);
	assert_int_equal(count_active(b), 0);
}

static void pulse_width_chooses_wake_or_shutdown(void **state)
{
	static const struct {
		bool at_edges, any;
		uint16_t low_us;
		uint8_t address; /* of the second device afterwards */
		bool base_active;
	} pulses[] = {
		{ false, false, 274, 1, true },  { false, false, 275, 0, true },
		{ false, false, 1499, 0, true }, { false, false, 1500, 1, false },
		{ true, false, 299, 1, true },   { true, false, 300, 0, true },
		{ true, false, 1399, 0, true },  { true, false, 1400, 1, false },
		{ false, true, 299, 1, true },   { false, true, 10000, 0, true },
	};
	struct bench *b = *state;

	for (size_t i = 0; i < ARRAY_LEN(pulses); i++) {
		fit(b, 2);
		start(b);
		b->habits->wake_at_edges = pulses[i].at_edges;
		b->habits->any_pulse_wakes = pulses[i].any;
		pulse(b, pulses[i].low_us);
		run_ms(b, 14);
		assert_int_equal(witness(b, 0).active, pulses[i].base_active);
		assert_int_equal(peek(b, 1, DEV_ADD_STAT), pulses[i].address);
	}
}

static void slow_chain_takes_7_ms_a_device_to_wake(void **state)
{
	struct bench *b = *state;

	fit(b, 16);
	b->habits->slow = true;
	pulse(b, 500);
	run_us(b, 111999);
	assert_int_equal(count_active(b), 15);
	run_us(b, 1);
	assert_int_equal(count_active(b), 16);
	assert_int_equal(peek(b, 15, SYS_FAULT1), 0x01);
}

static void own_otp_wakes_with_other_settings(void **state)
{
	struct bench *b = *state;

	assert_int_equal(get(b, 1, COMM_TO), 0x3C);
	assert_int_equal(get(b, 1, FAULT_SUMMARY), 0x18);
	b->habits->own_otp = true;
	start(b);
	assert_int_equal(get(b, 1, COMM_TO), 0x1A);
	assert_int_equal(get(b, 1, FAULT_SUMMARY), 0); /* all masked */
}

static void shutdown_by_pin_leaves_the_high_receiver_off(void **state)
{
	struct bench *b = *state;

	pulse(b, 10000);
	run_ms(b, 1);
	start(b);
	assert_int_equal(get(b, 0, DEV_ADD_STAT), 0);
	assert_int_equal(get(b, 1, DEV_ADD_STAT), SILENT);
	put(b, 0, CONTROL2, 0x40);
	run_us(b, 100);
	assert_int_equal(get(b, 1, DEV_ADD_STAT), 1);
}

static void addressing_follows_the_procedure_of_ti(void **state)
{
	struct bench *b = *state;

	fit(b, 3);
	b->habits->dummy_read_unanswered = true;
	wake(b);
	send_command(b, false, 0, CONFIG, 0);
	assert_int_equal(receive(b), 7);
	assert_int_not_equal(crc(b->in, 7), 0); /* all three answer to address 0 */

	send_raw(b, BYTES(0xD0, 0x01, 0x1D, 0x00, 0x60, 0x74, 0xD0, 0x00, 0x01, 0x00, 0x39, 0x74));
	send_raw(b, BYTES(0xD0, 0x01, 0x05, 0x01, 0xAB, 0xB4, 0xD0, 0x01, 0x04, 0x00, 0x6B, 0xE4));
	send_raw(b, BYTES(0xD0, 0x01, 0x04, 0x01, 0xAA, 0x24, 0xD0, 0x01, 0x04, 0x02, 0xEA, 0x25));
	send_raw(b, BYTES(0xD0, 0x00, 0x01, 0x02, 0xB8, 0xB5));
	put(b, ALL, OVUV_CTRL, 0x01); /* dropped by a base that is a stack device */
	assert_int_equal(peek(b, 1, OVUV_CTRL), 0);
	assert_int_equal(peek(b, 0, UART_RC_FAULT), 0x02);
	send_raw(b, BYTES(0x90, 0x00, 0x00, 0x01, 0x00, 0xE5, 0x8D));
	put(b, 2, CONFIG, 0x03);
	assert_int_equal(ask(b, ALL, 0x11D, 1), 0);
	assert_int_equal(ask(b, ALL, 0x11D, 1), 3);

	put(b, ALL, DEVADD_USR, 9);
	for (int i = 0; i < 3; i++) {
		assert_int_equal(peek(b, i, DEVADD_USR), i);
		assert_int_equal(get(b, i, DEV_ADD_STAT), i);
	}
}

static void replies_come_from_the_top_down_and_take_their_time(void **state)
{
	struct bench *b = *state;

	fit(b, 51);
	start(b);

	uint64_t moved = bq79606a_emu_bytes_moved(b->emu);

	send_command(b, false, ALL, DEV_ADD_STAT, 13);
	assert_int_equal(bq79606a_emu_readable_us(b->emu, 1020) - b->now_us, 29 + 9 * 49 + 10506);
	run_us(b, 29 + 9 * 49 + 10505);
	assert_int_equal(bq79606a_emu_read(b->emu, b->in, sizeof(b->in), b->baud), 1019);
	for (int i = 0; i < 51; i++) {
		assert_int_equal(b->in[20 * i + 1], 50 - i);
		assert_int_equal(b->in[20 * i + 4], 50 - i);
	}
	assert_int_equal(receive(b), 1);
	assert_int_equal(bq79606a_emu_readable_us(b->emu, 1), NEVER);
	assert_int_equal(bq79606a_emu_bytes_moved(b->emu) - moved, 6 + 1020);
}

static void new_command_cancels_waiting_replies(void **state)
{
	struct bench *b = *state;

	send_command(b, false, ALL, CONFIG, 0);
	put(b, ALL, OVUV_CTRL, 0);
	assert_int_equal(receive(b), 0);
	assert_int_equal(peek(b, 0, 0x299), 0x01);
	assert_int_equal(peek(b, 3, 0x2A1), 0x01);
}

static void bad_crc_is_dropped_and_flagged_by_all(void **state)
{
	struct bench *b = *state;

	send_raw(b, BYTES(0xD0, 0x01, 0x05, 0x08, 0xB2, 0x6B));
	run_ms(b, 1);
	assert_int_equal(count_active(b), 4);
	assert_int_equal(get(b, 0, UART_RC_FAULT), 0x01);
	assert_int_equal(get(b, 3, 0x29F), 0x01);
}

static void deaf_base_needs_a_comm_clear(void **state)
{
	struct bench *b = *state;

	send_raw(b, BYTES(0xF0));
	run_ms(b, 1000);
	assert_int_equal(get(b, 0, CONFIG), SILENT);
	send_at(b, 115200, BYTES(0x00)); /* 78 bit times */
	assert_int_equal(get(b, 0, CONFIG), SILENT);
	send_at(b, 500000, BYTES(0x00));
	assert_int_equal(get(b, 0, UART_RC_FAULT), 0x20);
	assert_int_equal(get(b, 0, UART_FAULT), 0x05);

	send_raw(b, BYTES(0x97, 0x00));
	run_ms(b, 1000);
	assert_int_equal(get(b, 0, CONFIG), SILENT); /* taken as the rest of that frame */
	send_at(b, 500000, BYTES(0x00));
	assert_int_equal(get(b, 0, CONFIG), 0);
}

static void comm_reset_recovers_an_unknown_rate(void **state)
{
	struct bench *b = *state;

	bq79606a_emu_set_base_baud(b->emu, 125000);
	assert_int_equal(get(b, 0, CONFIG), SILENT);
	send_at(b, 9600, BYTES(0x00));
	b->baud = 250000;
	assert_int_equal(get(b, 0, UART_FAULT), 0x07);
	assert_int_equal(get(b, 0, COMM_CTRL), 0x30);
	assert_int_equal(get(b, 3, COMM_CTRL), SILENT);
	send_raw(b, BYTES(0xD1, 0x00, 0x20, 0x3C, 0x3C, 0xC8, 0xC9));
	run_us(b, 10);
	b->baud = 1000000;
	assert_int_equal(ask(b, ALL, COMM_CTRL, 1), 4);
}

static void sleep_keeps_the_settings(void **state)
{
	struct bench *b = *state;

	put(b, ALL, CONTROL1, 0x04);
	run_ms(b, 120000);
	assert_int_equal(get(b, 0, CONFIG), SILENT);
	send_at(b, 38400, BYTES(0x00)); /* 234 us */
	run_ms(b, 2);
	assert_int_equal(count_active(b), 0);
	send_at(b, 33000, BYTES(0x00));
	run_us(b, 4 * 170 + 3 * 220);
	assert_int_equal(get(b, 3, CONFIG), 0x03);
}

static void silence_is_flagged_and_then_shuts_down(void **state)
{
	struct bench *b = *state;

	put(b, 2, COMM_TO, 0x08);
	run_ms(b, 9999);
	assert_int_equal(peek(b, 1, SYS_FAULT1) & 0x10, 0);
	assert_int_equal(bq79606a_emu_next_event_us(b->emu), b->now_us + 1000);
	run_ms(b, 1);
	assert_int_equal(peek(b, 1, SYS_FAULT1) & 0x10, 0x10);
	run_ms(b, 49999);
	assert_int_equal(count_active(b), 4);
	run_ms(b, 1);
	assert_int_equal(count_active(b), 1);
	assert_int_equal(peek(b, 2, SYS_FAULT1) & 0x10, 0);
}

static void dead_device_hides_those_above(void **state)
{
	struct bench *b = *state;

	b->habits->dead[2] = true;
	assert_int_equal(get(b, 1, DEV_ADD_STAT), 1);
	assert_int_equal(get(b, 3, DEV_ADD_STAT), SILENT);
	assert_int_equal(ask(b, ALL, CONFIG, 1), 0);
	b->habits->dead[2] = false;
	run_ms(b, 4);
	assert_false(witness(b, 2).active);
	start(b);
	assert_int_equal(ask(b, ALL, CONFIG, 1), 4);
}

static void reset_device_silences_those_below(void **state)
{
	struct bench *b = *state;

	clear_faults(b);
	bq79606a_emu_reset_device(b->emu, 2);
	assert_int_equal(ask(b, ALL, CONFIG, 1), 1);
	assert_int_equal(b->in[1], 3);
	assert_int_equal(peek(b, 2, SYS_FAULT1), 0x01);
}

static void ring_reaches_the_far_side_of_a_cut(void **state)
{
	struct bench *b = *state;

	b->habits->cut[1] = true;
	assert_int_equal(get(b, 1, CONFIG), 0x02);
	assert_int_equal(get(b, 2, CONFIG), SILENT);

	send_raw(b,
	         BYTES(0x90, 0x00, 0x00, 0x21, 0x30, 0xFC, 0x59, 0x90, 0x00, 0x01, 0x06, 0x40, 0xB7, 0x8D));
	send_raw(b, BYTES(0x90, 0x00, 0x01, 0x05, 0x80, 0xB7, 0x2D));
	run_us(b, 100);
	assert_int_equal(get(b, 3, CONFIG), SILENT); /* it still listens to the other side */
	send_raw(b, BYTES(0xE0, 0x01, 0x05, 0x80, 0x64, 0xD4));
	send_raw(b, BYTES(0xD0, 0x00, 0x01, 0x00, 0x39, 0x74, 0xD0, 0x01, 0x05, 0x81, 0xAA, 0x14));
	give_addresses(b, 3);
	assert_int_equal(ask(b, ALL, CONFIG, 1), 3);
	assert_int_equal(peek(b, 3, DEV_ADD_STAT), 1);
	assert_int_equal(peek(b, 2, DEV_ADD_STAT), 2);

	b->habits->cut[3] = true;
	assert_int_equal(get(b, 1, CONFIG), SILENT);
}

static void send_wake_resets_the_devices_beyond(void **state)
{
	struct bench *b = *state;

	b->habits->send_wake_ignored = true;
	put(b, 1, CONTROL1, 0x20);
	run_ms(b, 5);
	assert_int_equal(peek(b, 3, DEV_ADD_STAT), 3);
	b->habits->send_wake_ignored = false;
	put(b, 1, CONTROL1, 0x20);
	run_ms(b, 5);
	assert_int_equal(peek(b, 1, DEV_ADD_STAT), 1);
	assert_int_equal(peek(b, 3, DEV_ADD_STAT), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		BENCH_TEST(impossible_chains_are_refused),
		BENCH_TEST(frames_match_the_examples_of_ti),
		BENCH_TEST(pulse_width_chooses_wake_or_shutdown),
		BENCH_TEST(slow_chain_takes_7_ms_a_device_to_wake),
		BENCH_TEST(own_otp_wakes_with_other_settings),
		BENCH_TEST(shutdown_by_pin_leaves_the_high_receiver_off),
		BENCH_TEST(addressing_follows_the_procedure_of_ti),
		BENCH_TEST(replies_come_from_the_top_down_and_take_their_time),
		BENCH_TEST(new_command_cancels_waiting_replies),
		BENCH_TEST(bad_crc_is_dropped_and_flagged_by_all),
		BENCH_TEST(deaf_base_needs_a_comm_clear),
		BENCH_TEST(comm_reset_recovers_an_unknown_rate),
		BENCH_TEST(sleep_keeps_the_settings),
		BENCH_TEST(silence_is_flagged_and_then_shuts_down),
		BENCH_TEST(dead_device_hides_those_above),
		BENCH_TEST(reset_device_silences_those_below),
		BENCH_TEST(ring_reaches_the_far_side_of_a_cut),
		BENCH_TEST(send_wake_resets_the_devices_beyond),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
