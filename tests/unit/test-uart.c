/* TIDA-00449's frames, by the byte numbers of its guide, and the limits that they may set. */
#include "daemon/tighten.h"
#include "daemon/uart/frames.h"
#include "daemon/uart/manual.h"
#include "tests/unit/support.h"

/* Counting from 1. */
static const uint8_t *sent(struct rig *rig)
{
	static uint8_t bytes[1 + UART_FRAME_BYTES];
	unsigned sum = 0;

	uart_encode(&rig->config, &rig->cycle.state, rig_status(rig), 0, bytes + 1);
	for (int i = 1; i <= 31; i++)
		sum += bytes[i];
	assert_int_equal(bytes[1], 0xAA);
	assert_int_equal(bytes[32], sum % 256);
	return bytes;
}

static void each_byte_says_what_the_guide_does(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-00449", NULL));

	rig_set(rig, "cell.all.mv", "3900");
	rig_set(rig, "cell.1.mv", "4100");
	rig_set(rig, "cell.10.mv", "4320");
	rig_set(rig, "temp.1.c", "-10");
	rig_set(rig, "temp.2.c", "30.5");
	rig_set(rig, "temp.3.c", "85");
	rig_run_ms(rig, 135000);

	const uint8_t *byte = sent(rig);
	assert_int_equal(byte[2], 0x04);
	assert_memory_equal(&byte[3], ((uint8_t[]){ 211, 190, 190, 190, 190, 191, 190, 190, 190, 232 }), 10);
	assert_int_equal(byte[13], 196);
	assert_memory_equal(&byte[14], ((uint8_t[]){ 80, 161 }), 2);
	/* With cell 10 over full, the pack can take no more, and so is at 99 %. */
	assert_memory_equal(&byte[20], ((uint8_t[]){ 12, 45, 0x01, 0x02, 99, 0, 254, 0x18, 0x42, 2 }), 10);
	assert_in_range(byte[30], 1, 20);
	assert_int_equal(byte[31], byte[30]);
}

static void the_counter_sums_the_chips_own_steps(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-00449", NULL));
	int32_t steps;

	/* 1000 steps of 8.44 uV across 0.5 milliohms, for 40 samples. */
	rig_set(rig, "current_ma", "-16880");
	rig_run_ms(rig, 10000);
	rig_set(rig, "current_ma", "0");
	rig_run_ms(rig, 1000);
	memcpy(&steps, &sent(rig)[16], sizeof(steps));
	assert_near(steps, -40000, 20);
}

static void a_silent_chip_is_flagged_and_gives_no_readings(void **state)
{
	struct rig *rig = rig_started(PROFILE("tida-00449", NULL));

	assert_int_equal(sent(rig)[23], 0);
	rig_set(rig, "afe.link", "silent");
	rig_run_ms(rig, 3000);
	assert_int_equal(sent(rig)[23], 0x80);
	assert_int_equal(sent(rig)[3], 0);
	assert_int_equal(sent(rig)[14], 0xFF);
}

static const uint8_t good[UART_FRAME_BYTES] = { 0x55, 0x06, 0x43, 0x95, 0x2F, 0x50,       0x55,
	                                        0xBB, 0x01, 0x10, 0x01, 0x04, [31] = 0xD8 };

static struct uart_receiver receiver;
static struct uart_command command;

static unsigned frames_in(const uint8_t *bytes, size_t length, uint64_t at_ms)
{
	unsigned count = 0;

	for (size_t i = 0; i < length; i++)
		count += uart_receive(&receiver, bytes[i], at_ms * US_PER_MS, &command);
	return count;
}

static void a_good_frame_is_understood(void **state)
{
	assert_int_equal(frames_in(good, sizeof(good), 0), 1);
	assert_true(command.has_settings && command.apply && command.settings.manual);
	assert_true(command.settings.adc_on && command.settings.thermistors);
	assert_false(command.clear_counter || command.clear_faults);
	assert_int_equal(command.settings.control2, 0x43);
	assert_memory_equal(command.settings.trips, &good[3], 5);
	assert_int_equal(command.settings.bleed_inputs, 0x201);
}

static void no_spoiled_frame_counts_and_the_next_one_does(void **state)
{
	for (size_t bit = 0; bit < 8 * sizeof(good); bit++) {
		uint8_t bad[sizeof(good)];

		memcpy(bad, good, sizeof(good));
		bad[bit / 8] ^= (uint8_t)BIT(bit % 8);
		assert_int_equal(frames_in(bad, sizeof(bad), 0), 0);
		assert_int_equal(frames_in(good, sizeof(good), 0), 1);
	}
}

/* For some value of the trip, the pieces of two frames have a sum that fits. */
static void no_short_frame_counts_and_the_next_one_does(void **state)
{
	for (size_t length = 1; length < sizeof(good) - 1; length++) {
		for (unsigned trip = 0; trip < 256; trip++) {
			uint8_t frame[sizeof(good)];

			memcpy(frame, good, sizeof(good));
			frame[7] = (uint8_t)trip;
			frame[31] = (uint8_t)(good[31] - good[7] + trip);
			assert_int_equal(frames_in(frame, length, 0), 0);
			assert_int_equal(frames_in(frame, sizeof(frame) - 1, 0), 0);
			assert_int_equal(frames_in(&frame[31], 1, 0), 1);
		}
	}
}

static void a_silence_ends_a_frame(void **state)
{
	assert_int_equal(frames_in(good, 20, 1000) + frames_in(&good[20], 12, 1190), 1);
	assert_int_equal(frames_in(good, 20, 2000) + frames_in(&good[20], 12, 2210), 0);
}

static void tighter_trips_are_taken_with_the_limits_that_depend_on_them(void **state)
{
	struct config config = PROFILE("tida-00449", NULL);
	char ignored[512] = "";

	tighten_limits(&config, &(struct afe_trips){ 4200, 1000, 2850, 1000, 44000, 20, 134000, 70 }, ignored,
	               sizeof(ignored));
	assert_string_equal(ignored, "");

	struct rig *rig = rig_started(config);
	const struct status *status = rig_status(rig);
	assert_int_equal(config.core.levels[FAULT_CELL_OVERVOLTAGE].trip, 4200);
	assert_int_equal(config.core.levels[FAULT_CELL_OVERVOLTAGE].delay_ms, 1000);
	assert_int_equal(config.core.levels[FAULT_CELL_UNDERVOLTAGE].release, 3100);
	assert_int_equal(status->paths[PATH_CHARGE].limit_mv, 41000);
	assert_int_equal(status->paths[PATH_DISCHARGE].limit_ma, 35200);
	assert_int_equal(status->chip_overcurrent_ma, 44000);
	assert_int_equal(status->chip_overcurrent_delay_ms, 20);
	assert_int_equal(status->chip_short_circuit_ma, 134000);
	assert_int_equal(status->chip_short_circuit_delay_us, 70);
}

static void looser_or_senseless_trips_change_nothing(void **state)
{
	static const struct {
		struct afe_trips trips;
		const char *words;
	} cases[] = {
		{ { 4351, 8000, 2699, 16000, 200001, 80, 400000, 400 },
		  "overvoltage 4351 mV (looser than configured), undervoltage 2699" },
		{ { 4350, 4000, 2700, 4000, 200000, 40, 310000, 400 }, "short-circuit delay 400 us (looser" },
		{ { 3140, 4000, 2700, 4000, 200000, 40, 88000, 200 }, "short circuit 88000 mA (at odds" },
	};
	const struct config before = PROFILE("tida-00449", NULL);

	for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
		struct config config = before;
		char ignored[512] = "";

		tighten_limits(&config, &cases[i].trips, ignored, sizeof(ignored));
		assert_contains(ignored, cases[i].words);
		assert_memory_equal(&config, &before, sizeof(config));
	}
}

static void an_order_that_finds_no_room_is_given_again(void **state)
{
	static struct control control = { .wake_fd = -1 };
	struct rig *rig = rig_started(PROFILE("tida-00449", "uart.manual=yes", NULL));
	struct hub hub = { .config = &rig->config, .control = &control, .snapshot = &rig->cycle.state };
	struct manual manual = { .hub = &hub };
	struct uart_command command = { .has_settings = true, .settings.manual = true };

	control.stopping = true;
	manual_obey(&manual, &command);
	assert_contains(manual.ignored, "too many are waiting");

	control.stopping = false;
	manual_obey(&manual, &command);
	const struct queued_request *queued = request_queue_take(&control.requests);
	assert_non_null(queued);
	assert_true(queued->request.kind == REQUEST_MANUAL && queued->request.manual.on);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_byte_says_what_the_guide_does),
		cmocka_unit_test(the_counter_sums_the_chips_own_steps),
		cmocka_unit_test(a_silent_chip_is_flagged_and_gives_no_readings),
		cmocka_unit_test(a_good_frame_is_understood),
		cmocka_unit_test(no_spoiled_frame_counts_and_the_next_one_does),
		cmocka_unit_test(no_short_frame_counts_and_the_next_one_does),
		cmocka_unit_test(a_silence_ends_a_frame),
		cmocka_unit_test(tighter_trips_are_taken_with_the_limits_that_depend_on_them),
		cmocka_unit_test(looser_or_senseless_trips_change_nothing),
		cmocka_unit_test(an_order_that_finds_no_room_is_given_again),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
