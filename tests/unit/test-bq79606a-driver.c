/* The chain's driver against the emulator: what it costs on the line, and what no scenario can arrange. */
#include "afe/bq79606a/chain.h"
#include "tests/unit/support.h"

#define CHAIN(...) PROFILE("tida-01537", __VA_ARGS__)

static uint64_t bytes_moved(const struct rig *rig)
{
	return bq79606a_emu_bytes_moved(rig->world.high_voltage.chain);
}

static const char *message_of(struct rig *rig, enum fault fault)
{
	const struct status *status = rig_status(rig);
	const struct status_fault *found = status_find_fault(
		fault_defs[fault].blocks ? &status->faults : &status->warnings, fault_defs[fault].name);

	assert_non_null(found);
	return found->message;
}

/* Returns how many of the cycles in ten seconds brought a new reading of the last cell. */
static unsigned count_scans(struct rig *rig)
{
	const struct readings *readings = &rig->cycle.state.core.readings;
	const struct reading *last = &readings->cell_mv[readings->cell_count - 1];
	unsigned scans = 0;

	for (uint64_t end_us = rig->world.now_us + 10 * US_PER_S, seen_us = last->valid_us;
	     rig->world.now_us < end_us;) {
		rig_run_ms(rig, 1);
		scans += last->valid_us != seen_us;
		seen_us = last->valid_us;
	}
	return scans;
}

static void a_scan_of_96_cells_is_lean_and_frequent(void **state)
{
	struct rig *rig = rig_started(CHAIN(NULL));
	uint64_t before = bytes_moved(rig);
	struct scan scan;

	chain_scan((struct chain *)rig->cycle.afe, &scan);
	assert_int_equal(scan.from, 0xFFFF);
	assert_int_equal(bytes_moved(rig) - before, 326);
	assert_in_range(count_scans(rig), 100, 110);

	rig_set(rig, "cell.all.soc_percent", "85");
	rig_set(rig, "cell.7.soc_percent", "97");
	rig_run_ms(rig, 3000);
	assert_in_range(count_scans(rig), 100, 110);
	assert_true(rig->world.pack.bled_mah[6] > 0);
}

static uint64_t bytes_in_ten_seconds(struct config config)
{
	struct rig *rig = rig_started(config);
	uint64_t before = bytes_moved(rig);

	assert_in_range(count_scans(rig), 100, 110);
	return bytes_moved(rig) - before;
}

static void the_line_is_used_in_proportion_to_the_devices(void **state)
{
	uint64_t of_16 = bytes_in_ten_seconds(CHAIN(NULL));

	assert_in_range(bytes_in_ten_seconds(CHAIN("pack.cells=306", "afe.thermistors=102", NULL)), 3 * of_16,
	                of_16 * 51 / 16);
	assert_in_range(bytes_in_ten_seconds(CHAIN("pack.cells=6", "afe.thermistors=2", NULL)), of_16 / 16,
	                of_16 / 8);
}

static void every_cell_of_an_uneven_chain_is_in_its_place(void **state)
{
	struct rig *rig =
		rig_started(CHAIN("pack.cells=97", "chain.layout=3, 7x6, 4, 8x6", "afe.thermistors=102",
	                          "chain.bridge=yes", "chain.ring=yes", NULL));

	for (unsigned i = 0; i < 97; i++)
		rig->world.pack.pinned_mv[i] = 3400 + 5 * i;
	for (unsigned i = 0; i < 102; i++)
		rig->world.pack.pinned_c[i] = 10 + 0.3 * i;
	for (int broken = 0; broken < 2; broken++) {
		rig_set(rig, "device.6.cable", broken ? "cut" : "ok");
		rig_run_ms(rig, 3000);

		const struct status *status = rig_status(rig);
		for (int i = 0; i < 97; i++)
			assert_int_equal(status->cells_mv.values[i], 3400 + 5 * i);
		for (int i = 0; i < 102; i++)
			assert_near(status->temps_mdegc.values[i], 10000 + 300 * i, 120);
	}
	assert_contains(message_of(rig, FAULT_CHAIN_BREAK), "between devices 6 and 7");
}

static void a_fault_names_the_device_and_the_break(void **state)
{
	struct rig *rig = rig_started(CHAIN(NULL));

	rig_set(rig, "device.8.state", "dead");
	rig_run_ms(rig, 3000);
	assert_contains(message_of(rig, FAULT_DEVICE_SILENT),
	                "device 8, with cells 43 to 48; the break is there, or between devices 7 and 8");

	rig = rig_started(CHAIN(NULL));
	rig_set(rig, "device.3.state", "failing");
	rig_run_ms(rig, 3000);
	assert_contains(message_of(rig, FAULT_AFE_INTERNAL), "device 3, with cells 13 to 18");
}

static void run_unmonitored(struct rig *rig, unsigned seconds)
{
	rig->world.observer = NULL;
	for (uint64_t end_us = rig->world.now_us + seconds * US_PER_S; rig->world.now_us < end_us;) {
		world_advance(&rig->world, cycle_due_us(&rig->cycle));
		cycle_run(&rig->cycle, rig->world.now_us);
	}
}

/* bmsd is told of another chain than the one that is there. */
static struct rig *mistaken(struct config real, struct config told)
{
	struct rig *rig = rig_fresh(real);

	bq79606a_emu_habits(rig->world.high_voltage.chain)->slow = true;
	rig->config = told;
	rig->world.observer = NULL;
	assert_int_equal(rig_restart(rig), 0);
	run_unmonitored(rig, 30);
	assert_int_equal(rig->world.contactors[CONTACTOR_NEGATIVE].moves_us, 0);
	return rig;
}

static void a_chain_that_is_not_as_configured_closes_nothing(void **state)
{
	static const char *const rings[] = { "chain.ring=no", "chain.ring=yes" };

	for (size_t i = 0; i < ARRAY_LEN(rings); i++) {
		struct config shorter = CHAIN("pack.cells=90", "afe.thermistors=30", rings[i], NULL);

		assert_contains(message_of(mistaken(shorter, CHAIN(rings[i], NULL)), FAULT_DEVICE_SILENT),
		                "device 16");
		assert_contains(message_of(mistaken(CHAIN(rings[i], NULL), shorter), FAULT_AFE_INTERNAL),
		                "more devices");
	}
	/* The device too many takes its own time to wake. */
	assert_contains(message_of(mistaken(CHAIN("pack.cells=12", "afe.thermistors=4", NULL),
	                                    CHAIN("pack.cells=6", "afe.thermistors=2", NULL)),
	                           FAULT_AFE_INTERNAL),
	                "more devices");
	assert_contains(
		message_of(mistaken(CHAIN(NULL), CHAIN("pack.cells=95", "chain.layout=15x6, 5", NULL)),
	                   FAULT_AFE_INTERNAL),
		"more cells");
}

/* The cell is being bled, which blinds them for most of the time. */
static void the_comparators_trip_where_the_readings_do_not(void **state)
{
	struct rig *rig = rig_started(CHAIN(NULL));

	rig->cycle.state.core.settings.levels[FAULT_CELL_OVERVOLTAGE].trip = 4500;
	rig_set(rig, "cell.all.soc_percent", "90");
	rig_set(rig, "cell.70.mv", "4350");
	run_unmonitored(rig, 7);
	assert_true(rig->world.pack.bled_mah[69] > 0);
	assert_contains(message_of(rig, FAULT_CELL_OVERVOLTAGE), "comparator");
}

static void balancing_ends_by_itself_when_bmsd_hangs(void **state)
{
	struct rig *rig = rig_started(CHAIN(NULL));

	rig_set(rig, "cell.all.soc_percent", "85");
	rig_set(rig, "cell.1.soc_percent", "97");
	rig_set(rig, "cell.4.soc_percent", "97");
	for (unsigned bank = 0; bank < 2; bank++) {
		for (unsigned ms = 0; !cell_set_has(&rig->world.pack.bleeding, 3 * bank); ms++) {
			assert_in_range(ms, 0, 5000);
			rig_run_ms(rig, 1);
		}
		assert_int_equal(rig->world.pack.bleeding.words[0], BIT(3 * bank));
	}

	rig->world.observer = NULL;
	world_advance(&rig->world, rig->world.now_us + 2300 * US_PER_MS);
	assert_true(cell_set_is_empty(&rig->world.pack.bleeding));
	world_advance(&rig->world, rig->world.now_us + 10 * US_PER_S);
	assert_false(rig->world.pins.awake);
}

static void nfault_brings_the_visit_forward(void **state)
{
	struct rig *rig = rig_started(CHAIN("chain.fault_wire=yes", NULL));
	const struct chain *chain = (struct chain *)rig->cycle.afe;

	while (chain->visit_us < rig->world.now_us + 800 * US_PER_MS)
		rig_run_ms(rig, 10);
	rig_set(rig, "device.16.state", "failing");
	rig_run_ms(rig, 500);
	assert_true(rig_has_fault(rig, FAULT_AFE_INTERNAL));
}

/* A cell with a bad weld sags by itself as the load comes on, just as the sinks pull. */
static void one_cells_step_is_not_long_taken_for_an_open_wire(void **state)
{
	struct rig *rig = rig_started(CHAIN(NULL));

	rig_run_until(rig, ((struct chain *)rig->cycle.afe)->visit_us - 1);
	rig_run_until(rig, cycle_due_us(&rig->cycle));
	rig_set(rig, "cell.15.mv", "3400");
	rig_run_ms(rig, 30);
	assert_int_equal(rig_status(rig)->cells_mv.values[14], STATUS_UNKNOWN);
	rig_run_ms(rig, 250);
	assert_int_equal(rig_status(rig)->cells_mv.values[14], 3400);
}

static int (*plain_line_get)(struct hal *hal, struct hal_handle *line);
static unsigned spiking_line;

static int line_get_with_a_spike(struct hal *hal, struct hal_handle *line)
{
	bool spikes = line->index == spiking_line;

	spiking_line = spikes ? WORLD_LINES : spiking_line;
	return plain_line_get(hal, line) != spikes;
}

static void a_spike_on_an_input_drops_no_load(void **state)
{
	static struct hal_ops ops;
	struct rig *rig = rig_started(CHAIN(NULL));

	ops = *rig->hal.hal.ops;
	plain_line_get = ops.line_get;
	ops.line_get = line_get_with_a_spike;
	rig->hal.hal.ops = &ops;
	for (unsigned line = WORLD_INTERLOCK; line < WORLD_LINES; line++) {
		spiking_line = line;
		rig_run_ms(rig, 500);
		assert_int_equal(spiking_line, WORLD_LINES);
		assert_int_equal(rig->world.pack.terminals.closed, PATHS_ALL);
	}
}

/* An adapter that keeps the pause in its buffer until an answer is waited for. */
static struct hal_ops prompt;
static uint8_t held[64];
static size_t held_count;

struct found {
	const uint8_t *at, *end;
};

static struct found find_pause(const uint8_t *bytes, size_t length)
{
	uint8_t pause[FRAME_COMMAND_MAX];
	size_t pause_length = frame_write(TO_ALL, REG_CB_SW_EN, &(uint8_t){ CB_PAUSE }, 1, pause);
	const uint8_t *at = memmem(bytes, length, pause, pause_length);

	return (struct found){ at, at ? at + pause_length : NULL };
}

static int write_pause_late(struct hal *hal, struct hal_handle *port, const uint8_t *bytes, size_t length)
{
	if (!held_count && !find_pause(bytes, length).at)
		return prompt.serial_write(hal, port, bytes, length);
	assert_true(held_count + length <= sizeof(held));
	memcpy(held + held_count, bytes, length);
	held_count += length;
	return 0;
}

static int read_after_held(struct hal *hal, struct hal_handle *port, uint8_t *bytes, size_t length,
                           uint64_t until_us)
{
	if (until_us && held_count) {
		until_us += held_count * 10;
		prompt.serial_write(hal, port, held, held_count);
		held_count = 0;
	}
	return prompt.serial_read(hal, port, bytes, length, until_us);
}

static int lose_every_other_pause(struct hal *hal, struct hal_handle *port, const uint8_t *bytes,
                                  size_t length)
{
	static unsigned pauses;
	struct found pause = find_pause(bytes, length);

	if (!pause.at || pauses++ % 2)
		return prompt.serial_write(hal, port, bytes, length);
	prompt.serial_write(hal, port, bytes, (size_t)(pause.at - bytes));
	return prompt.serial_write(hal, port, pause.end, (size_t)(bytes + length - pause.end));
}

/* As after a bad byte: the base hears nothing more until the line is cleared, at another rate. */
static int go_deaf_at_every_other_pause(struct hal *hal, struct hal_handle *port, const uint8_t *bytes,
                                        size_t length)
{
	static unsigned pauses;
	static bool deaf;

	deaf = port->index == 1000000 && (deaf || (find_pause(bytes, length).at && pauses++ % 2 == 0));
	return deaf ? 0 : prompt.serial_write(hal, port, bytes, length);
}

static void assert_a_bled_cell_reads_true(int (*write)(struct hal *, struct hal_handle *, const uint8_t *,
                                                       size_t))
{
	static struct hal_ops ops;
	struct rig *rig = rig_started(CHAIN(NULL));

	ops = prompt = *rig->hal.hal.ops;
	ops.serial_write = write;
	ops.serial_read = read_after_held;
	rig->hal.hal.ops = &ops;
	rig_set(rig, "cell.96.mv", "4150");
	rig_run_ms(rig, 500);
	for (int scan = 0; scan < 50; scan++) {
		rig_run_ms(rig, 100);
		assert_int_equal(rig_status(rig)->cells_mv.values[95], 4150);
	}
	assert_true(rig->world.pack.bled_mah[95] > 0);
}

static void a_bled_cell_reads_true_though_the_pause_is_late(void **state)
{
	assert_a_bled_cell_reads_true(write_pause_late);
}

static void a_bled_cell_reads_true_though_a_pause_is_lost(void **state)
{
	assert_a_bled_cell_reads_true(lose_every_other_pause);
	assert_a_bled_cell_reads_true(go_deaf_at_every_other_pause);
}

/* What falls due just after one cycle has begun is decided at the end of the next. */
static uint64_t longest_wait_for_a_decision_us(struct rig *rig)
{
	uint64_t longest_us = 0;

	while (rig->world.now_us < 2 * US_PER_MIN) {
		uint64_t decided_us = rig->cycle.state.taken_us;

		rig_run_ms(rig, 1);
		if (rig->cycle.state.taken_us != decided_us)
			longest_us = max_u64(longest_us, rig->world.now_us - decided_us);
	}
	return longest_us;
}

/* At both ends of what the configuration's check allows. */
static void no_noise_holds_a_decision_up(void **state)
{
	static const char *const noises[] = { "corrupt:10", "corrupt:30", "corrupt:50", "corrupt:70" };
	static const char *const slowest[][2] = { { "chain.latency_ms=20", "chain.open_wire_ms=5" },
		                                  { "chain.latency_ms=16", "chain.open_wire_ms=30" } };

	for (size_t i = 0; i < 4 * ARRAY_LEN(noises); i++) {
		const char *const *waits = slowest[i / 2 % 2];
		bool ring = i % 2;
		struct rig *rig = rig_started(
			ring ? CHAIN(waits[0], waits[1], "chain.bridge=yes", "chain.ring=yes", NULL)
			     : CHAIN(waits[0], waits[1], NULL));

		if (ring)
			rig_set(rig, "device.9.cable", "cut");
		rig_set(rig, "afe.link", noises[i / 4]);
		assert_in_range(longest_wait_for_a_decision_us(rig), 1, 310 * US_PER_MS);
	}
}

/* The contactors ride through a lost current, and so outlast the time at which a spared FET would open. */
static void a_frozen_current_in_a_window_makes_no_spin(void **state)
{
	struct rig *rig = rig_started(CHAIN(NULL));

	rig_set(rig, "current_ma", "-2000");
	rig_set(rig, "temp.1.c", "-5");
	rig_run_ms(rig, 6000);
	assert_int_equal(rig->cycle.state.core.switching.spared, PATHS_CHARGE);

	uint64_t cycles = rig->cycle.state.cycles;
	rig_set(rig, "shunt.state", "frozen");
	rig_run_ms(rig, 500);
	assert_int_equal(rig->cycle.state.core.switching.spared, PATHS_CHARGE);
	assert_in_range(rig->cycle.state.cycles - cycles, 5, 8);
}

static void the_bled_charge_is_counted_whatever_the_pause(void **state)
{
	static const char *const pauses[] = { "chain.settle_ms=1", "chain.settle_ms=3",
		                              "chain.settle_ms=30" };

	for (size_t i = 0; i < ARRAY_LEN(pauses); i++) {
		struct rig *rig = rig_started(CHAIN(pauses[i], NULL));

		rig_set(rig, "cell.96.mv", "4150");
		rig_run_ms(rig, 60000);
		assert_near(100.0 * rig->cycle.state.core.balance.bled_nc[95] / NC_PER_MAH /
		                    rig->world.pack.bled_mah[95],
		            100, 8);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_scan_of_96_cells_is_lean_and_frequent),
		cmocka_unit_test(the_line_is_used_in_proportion_to_the_devices),
		cmocka_unit_test(every_cell_of_an_uneven_chain_is_in_its_place),
		cmocka_unit_test(a_fault_names_the_device_and_the_break),
		cmocka_unit_test(a_chain_that_is_not_as_configured_closes_nothing),
		cmocka_unit_test(the_comparators_trip_where_the_readings_do_not),
		cmocka_unit_test(balancing_ends_by_itself_when_bmsd_hangs),
		cmocka_unit_test(nfault_brings_the_visit_forward),
		cmocka_unit_test(one_cells_step_is_not_long_taken_for_an_open_wire),
		cmocka_unit_test(a_spike_on_an_input_drops_no_load),
		cmocka_unit_test(no_noise_holds_a_decision_up),
		cmocka_unit_test(a_frozen_current_in_a_window_makes_no_spin),
		cmocka_unit_test(the_bled_charge_is_counted_whatever_the_pause),
		cmocka_unit_test(a_bled_cell_reads_true_though_the_pause_is_late),
		cmocka_unit_test(a_bled_cell_reads_true_though_a_pause_is_lost),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
