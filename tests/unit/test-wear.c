/* What the store writes in a day, and what it gives up to stay within that. */
#include "tests/unit/archive-bench.h"

static int64_t bytes_written(void)
{
	char text[512];

	assert_int_equal(file_load("/proc/self/io", text, sizeof(text)), 0);
	return strtoll(strstr(text, "wchar:") + 6, NULL, 10);
}

/* Zeros would be left out, and what has not changed would not be written. */
static void learn_of_15_cells(int32_t ms)
{
	memory.cell_count = 15;
	for (unsigned i = 0; i < STORED_COVARIANCES; i++)
		memory.charge.covariance[i] = -123456789012 - ms;
	for (unsigned i = 0; i < UNKNOWNS_LASTING; i++)
		memory.charge.values_ppm[i] = memory.charge.skew_ppm[i] = -12345;
	for (unsigned i = 0; i < 15 * DIFFERENCES_LEARNED; i++)
		memory.charge.cells[i % 15].beliefs[i / 15] =
			(struct stored_belief){ -12345 - ms % 9973, 12345 };
}

static int64_t bytes_in_a_day(bool stormy)
{
	int64_t before = bytes_written();

	for (int64_t ms = 0; ms < MS_PER_DAY; ms += HISTORY_ROW_MS) {
		status.pack_mv = 50000 + (int32_t)(ms % 997);
		memory.charge.remaining_nc = llabs(ms % (4 * MS_PER_HOUR) - 2 * MS_PER_HOUR) * 5000000;
		learn_of_15_cells((int32_t)ms);
		for (int i = 0; stormy && i < 8; i++)
			note("Fault cell-overvoltage: cell 3 reached 4.230 V (limit 4.200 V for 2 s). Charging is off until every cell is at or below 4.100 V.");
		if (stormy && ms % 60000 == 0)
			record(ms % MS_PER_HOUR ? 20000 : 300000);
		pass(HISTORY_ROW_MS);
	}
	return bytes_written() - before;
}

static void no_day_writes_20_mb(void **state)
{
	begin(TODAY_MS, 32 * MB);
	pass(2 * MS_PER_DAY);

	int64_t usual = bytes_in_a_day(false), stormy = bytes_in_a_day(true);
	print_message("A day of cycling: %.1f MB. A day of trips: %.1f MB.\n", (double)usual / MB,
	              (double)stormy / MB);
	assert_in_range(usual, MB, 20 * MB);
	assert_in_range(stormy, usual + MB, 20 * MB);

	CLEANUP(memory_free)
	char *events = archive_answer(&archive, (struct query){ QUERY_EVENTS, 0, 2 * TODAY_MS, 10000 });
	assert_contains(events, "events or recordings were not stored");
}

static void keep_copy(void *context, const struct recording *recording)
{
	*(struct recording *)context =
		(struct recording){ 0, strdup(recording->text), strdup(recording->tripped) };
}

/* Every cell has a voltage of its own, and 4 mV of noise. */
static struct recording trip_of_the_longest_chain(void)
{
	struct rig *rig = rig_fresh(PROFILE("tida-01537", "pack.cells=306", "afe.thermistors=102", NULL));
	struct recording recording = { 0 };

	assert_int_equal(rig_record(rig, keep_copy, &recording), 0);
	while (!recording.text) {
		for (unsigned cell = 1; cell <= 306; cell++) {
			unsigned mv =
				cell == 5 && rig->world.now_us > 65 * US_PER_S ? 4260 : 3700 + cell * 7 % 41;
			char key[16], value[8];

			snprintf(key, sizeof(key), "cell.%u.mv", cell);
			snprintf(value, sizeof(value), "%u", mv + next_random() % 4);
			rig_set(rig, key, value);
		}
		rig_run_ms(rig, 100);
	}
	return recording;
}

static void the_longest_chains_trips_are_kept_whole_in_the_smallest_store(void **state)
{
	CLEANUP(recording_free) struct recording recording = trip_of_the_longest_chain();

	begin(TODAY_MS, 4 * MB);
	for (size_t trips = 1; trips <= 2; trips++) {
		recording.trip_us = (uint64_t)clocks.monotonic_ms * US_PER_MS;
		store(&recording);
		pass(60000);
		note("after the trip");
		assert_int_equal(json_array_size(ASK_ALL(QUERY_RECORDINGS, 0)), trips);
		assert_int_equal(json_array_size(ASK_ALL(QUERY_EVENTS, 9)), trips);
	}

	CLEANUP(memory_free) char *text = archive_answer(&archive, (struct query){ .kind = QUERY_RECORDING });
	assert_true(strlen(recording.text) > 1500000 && strstr(text, recording.text + 1));
}

static void no_recording_is_stored_at_the_expense_of_events(void **state)
{
	for (size_t bytes = 250000; bytes <= 1000000; bytes += 150000) {
		begin(TODAY_MS, 32 * MB);
		for (size_t trips = 1, refused = 0; refused < 2; trips++) {
			record(bytes);
			pass(10000);
			note("after the trip");

			/* Each trip has its own event, and either its recording or an event that says why
			 * not. */
			refused = trips - json_array_size(ASK_ALL(QUERY_RECORDINGS, 0));
			assert_true(refused < trips && trips < 10);
			assert_int_equal(json_array_size(ASK_ALL(QUERY_EVENTS, 99)), trips + refused);
		}
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(no_day_writes_20_mb),
		cmocka_unit_test(the_longest_chains_trips_are_kept_whole_in_the_smallest_store),
		cmocka_unit_test(no_recording_is_stored_at_the_expense_of_events),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
