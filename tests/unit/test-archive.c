/* The database, on a clock of the test's own. */
#include "daemon/store/archive.h"
#include "lib/base/system.h"
#include "tests/unit/folder.h"

#define MS_PER_DAY (24 * MS_PER_HOUR)
#define TODAY_MS INT64_C(1800000000000)
#define MB 1000000

static struct archive archive;
static struct clocks clocks;
static struct status status;
static struct memory memory;
static struct kept kept;
static struct history_row row;

static void boot(const char *id, int64_t calendar_ms, int64_t max_bytes)
{
	archive_close(&archive);
	clocks = (struct clocks){ id, MS_PER_HOUR, calendar_ms };
	row = (struct history_row){ .first_ms = clocks.monotonic_ms, .last_ms = clocks.monotonic_ms };
	archive_init(&archive, folder, max_bytes, clocks.monotonic_ms);
	archive_open(&archive, clocks);
	archive_settle(&archive, &kept, &memory, clocks, false);
}

static void begin(int64_t calendar_ms, int64_t max_bytes)
{
	archive_close(&archive);
	new_folder();
	kept = (struct kept){ 0 };
	memory = (struct memory){ .cell_count = 15, .charge.full_mah = 10000 };
	status = (struct status){ .pack_mv = 50000,
		                  .current_ma = -1000,
		                  .cell_min_mv = 3800,
		                  .cell_max_mv = 3900,
		                  .soc_permille = 500 };
	boot("first", calendar_ms, max_bytes);
	assert_non_null(archive.database.sqlite);
}

static void pass(int64_t ms)
{
	for (; ms > 0; ms -= HISTORY_ROW_MS) {
		clocks.monotonic_ms += HISTORY_ROW_MS;
		clocks.calendar_ms += HISTORY_ROW_MS;
		memory.lifetime.run_us += HISTORY_ROW_MS * US_PER_MS;
		assert_true(history_gather(&row, &status, clocks.monotonic_ms));
		archive_add_history(&archive, &row);
		row = (struct history_row){ .first_ms = clocks.monotonic_ms, .last_ms = clocks.monotonic_ms };
		archive_settle(&archive, &kept, &memory, clocks, false);
	}
}

static void stay_away(int64_t ms)
{
	clocks.monotonic_ms += ms;
	clocks.calendar_ms += ms;
	row = (struct history_row){ .first_ms = clocks.monotonic_ms, .last_ms = clocks.monotonic_ms };
}

static void stop(void)
{
	archive_settle(&archive, &kept, &memory, clocks, true);
	archive_close(&archive);
}

static void note(const char *message)
{
	struct log_entry entry = { (uint64_t)clocks.monotonic_ms * US_PER_MS, LOG_ERR, EVENT_FAULT,
		                   .subject = "a-fault" };

	snprintf(entry.message, sizeof(entry.message), "%s", message);
	archive_add_event(&archive, &entry);
}

static void store(const struct recording *recording)
{
	archive_add_draft(&archive, recording);
	archive_settle(&archive, &kept, &memory, clocks, false);
	archive_add_recording(&archive, recording);
}

static unsigned next_random(void)
{
	static uint32_t seed;

	seed = seed * 1664525 + 1013904223;
	return seed >> 16;
}

/* Of letters at random, which take most of their room also when they are packed. */
static void record(size_t bytes)
{
	static char filling[1000000];
	static char tripped[] = "[\"cell-dead\"]";

	for (size_t i = 0; i < bytes && !filling[bytes - 1]; i++)
		filling[i] = (char)(']' + next_random() % 32 + (next_random() % 2 ? 0 : '<' - ']'));

	json_auto_t *json = json_pack("{sI s[s] ss%}", "trip_us", (json_int_t)clocks.monotonic_ms * 1000,
	                              "tripped", "cell-dead", "steps", filling, bytes);
	CLEANUP(memory_free) char *text = json_dumps(json, JSON_COMPACT);

	store(&(struct recording){ (uint64_t)clocks.monotonic_ms * 1000, text, tripped });
}

/* Until the next call. */
static json_t *ask(enum query_kind kind, int64_t since_ms, int64_t until_ms, int64_t number)
{
	static json_t *answer;
	CLEANUP(memory_free)
	char *text = archive_answer(&archive, (struct query){ kind, since_ms, until_ms, number });

	json_decref(answer);
	return answer = text ? json_loads(text, 0, NULL) : NULL;
}

#define ASK_ALL(kind, number) ask(kind, -TODAY_MS, 2 * TODAY_MS, number)

static int64_t number_in(const json_t *rows, size_t index, const char *key)
{
	assert_true(index < json_array_size(rows));
	return json_integer_value(json_object_get(json_array_get(rows, index), key));
}

static bool is_dated(const json_t *rows, size_t index)
{
	return json_is_true(json_object_get(json_array_get(rows, index), "clock_set"));
}

static int64_t bytes_written(void)
{
	char text[512];

	assert_int_equal(file_load("/proc/self/io", text, sizeof(text)), 0);
	return strtoll(strstr(text, "wchar:") + 6, NULL, 10);
}

static void thinning_keeps_means_and_extremes(void **state)
{
	begin(TODAY_MS, 32 * MB);
	pass(100000);
	status.current_ma = -31000, status.cell_min_mv = 2900;
	pass(10000);
	status.current_ma = STATUS_UNKNOWN, status.cell_min_mv = 3800;
	pass(20000);
	status.current_ma = -1000;
	pass(2 * MS_PER_HOUR - 130000);

	const int64_t until_ms = TODAY_MS + 2 * MS_PER_HOUR - 1;
	const json_t *rows = ask(QUERY_HISTORY, TODAY_MS, until_ms, 0);
	assert_int_equal(json_array_size(rows), 720);
	assert_true(json_is_null(json_object_get(json_array_get(rows, 11), "current_ma")));

	stay_away(47 * MS_PER_HOUR - 2 * MS_PER_HOUR);
	pass(10000);
	assert_int_equal(json_array_size(ask(QUERY_HISTORY, TODAY_MS, until_ms, 0)), 720);

	stay_away(4 * MS_PER_HOUR);
	pass(10000);
	rows = ask(QUERY_HISTORY, TODAY_MS, until_ms, 0);
	assert_int_equal(json_array_size(rows), 24);
	assert_int_equal(number_in(rows, 0, "seconds"), 300);
	assert_int_equal(number_in(rows, 0, "current_ma"), -(27 * 1000 + 31000) / 28);

	stay_away(60 * MS_PER_DAY);
	pass(10000);
	rows = ask(QUERY_HISTORY, TODAY_MS, until_ms, 0);
	assert_int_equal(json_array_size(rows), 2);
	assert_int_equal(number_in(rows, 0, "seconds"), 3600);
	assert_int_equal(number_in(rows, 0, "current_min_ma"), -31000);
	assert_int_equal(number_in(rows, 0, "cell_min_mv"), 2900);
	assert_int_equal(number_in(rows, 1, "cell_min_mv"), 3800);
}

static void setting_the_clock_dates_the_whole_boot(void **state)
{
	begin(5000, 32 * MB);
	note("in 1970");
	record(10);
	pass(60000);
	assert_false(is_dated(ASK_ALL(QUERY_EVENTS, 9), 0));

	clocks.calendar_ms = TODAY_MS;
	pass(60000);
	const json_t *rows = ASK_ALL(QUERY_HISTORY, 0);
	for (size_t i = 0; i < 12; i++) {
		assert_int_equal(number_in(rows, i, "time_ms"), TODAY_MS - 60000 + 10000 * i);
		assert_true(is_dated(rows, i));
	}
	assert_int_equal(number_in(ASK_ALL(QUERY_RECORDINGS, 0), 0, "time_ms"), TODAY_MS - 60000);

	/* With no orderly stop */
	boot("second", 5000, 32 * MB);
	assert_int_equal(number_in(ASK_ALL(QUERY_EVENTS, 9), 0, "time_ms"), TODAY_MS - 60000);
}

static void boots_that_all_begin_in_1970_neither_mix_nor_age_history(void **state)
{
	static const char *const ids[] = { "a", "b", "c" };

	begin(TODAY_MS, 32 * MB);
	pass(60000);
	for (size_t i = 0; i < ARRAY_LEN(ids); i++) {
		stop();
		boot(ids[i], 5000, 32 * MB);
		status.pack_mv = 40000 + (int32_t)i;
		pass(60000);
	}
	clocks.calendar_ms = TODAY_MS + 3650 * MS_PER_DAY;
	pass(2 * MS_PER_HOUR);

	const json_t *rows = ASK_ALL(QUERY_HISTORY, 0);
	assert_int_equal(json_array_size(rows), 24 + 720);
	for (size_t i = 0; i < 24; i++) {
		assert_int_equal(number_in(rows, i, "pack_mv"), i < 6 ? 50000 : 40000 + i / 6 - 1);
		assert_int_equal(is_dated(rows, i), i < 6 || i >= 18);
	}
}

static void a_power_cut_loses_at_most_a_quarter_of_an_hour_and_no_event(void **state)
{
	struct memory recalled;

	begin(TODAY_MS, 32 * MB);
	pass(29 * 60000);
	boot("second", TODAY_MS, 32 * MB);
	assert_in_range(json_array_size(ASK_ALL(QUERY_HISTORY, 0)), 14 * 6, 29 * 6 - 1);

	note("kept");
	pass(10000);
	memory.charge.remaining_nc = 300 * NC_PER_MAH;
	memory.bled_nc[14] = 7;
	pass(10000);
	memory.charge.remaining_nc = 0;
	archive_close(&archive);
	assert_true(archive_open(&archive, clocks) && archive_recall(&archive, &recalled));
	assert_int_equal(recalled.charge.remaining_nc, 300 * NC_PER_MAH);
	assert_int_equal(recalled.bled_nc[14], 7);
	assert_int_equal(json_array_size(ASK_ALL(QUERY_EVENTS, 9)),
	                 2); /* with the one that tells of the cut */
}

static void an_event_is_written_at_once(void **state)
{
	begin(TODAY_MS, 32 * MB);
	note("kept");
	pass(10000);
	boot("second", TODAY_MS, 32 * MB);
	assert_int_equal(json_array_size(ASK_ALL(QUERY_EVENTS, 9)), 1);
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
	for (size_t bytes = 100000; bytes <= 1000000; bytes += 150000) {
		begin(TODAY_MS, 32 * MB);
		for (int i = 0; i < 12; i++) {
			record(bytes);
			pass(10000);
			note("after the trip");
		}

		/* Each trip has its own event, and either its recording or an event that says why not. */
		size_t recordings = json_array_size(ASK_ALL(QUERY_RECORDINGS, 0));
		assert_in_range(recordings, 1, 11);
		assert_int_equal(json_array_size(ASK_ALL(QUERY_EVENTS, 99)), 24 - recordings);
	}
}

static void a_recording_in_plain_text_is_read_too(void **state)
{
	begin(TODAY_MS, 32 * MB);
	record(10);
	assert_int_equal(sqlite3_exec(archive.database.sqlite, "UPDATE recordings SET body = '{\"steps\":7}'",
	                              NULL, NULL, NULL),
	                 0);
	assert_int_equal(json_integer_value(json_object_get(ASK_ALL(QUERY_RECORDING, 0), "steps")), 7);
}

static void a_damaged_recording_is_not_shown_and_harms_nothing(void **state)
{
	static const char *const damages[] = {
		"substr(body, 1, 60)", "substr(body, 1, 3)", "x''",
		"CAST(substr(body, 1, 40) || 'x' || substr(body, 42) AS BLOB)"
	};

	begin(TODAY_MS, 32 * MB);
	for (size_t i = 0; i < ARRAY_LEN(damages); i++) {
		char sql[128];

		record(1000);
		assert_non_null(ASK_ALL(QUERY_RECORDING, 0));
		snprintf(sql, sizeof(sql), "UPDATE recordings SET body = %s WHERE id = %zu", damages[i],
		         i + 1);
		assert_int_equal(sqlite3_exec(archive.database.sqlite, sql, NULL, NULL, NULL), 0);
		assert_null(archive_answer(&archive, (struct query){ .kind = QUERY_RECORDING }));
		assert_null(archive.trouble.what);
	}
}

static void what_a_failed_commit_takes_with_it_is_owned_up_to(void **state)
{
	begin(TODAY_MS, 32 * MB);
	record(10);
	note("lost");
	assert_int_equal(
		sqlite3_exec(archive.database.sqlite, "ALTER TABLE history RENAME TO gone", NULL, NULL, NULL),
		0);
	pass(10000);
	record(10);
	assert_non_null(archive.trouble.what);

	assert_true(archive_open(&archive, clocks));
	note("kept");
	CLEANUP(memory_free)
	char *events = archive_answer(&archive, (struct query){ QUERY_EVENTS, 0, 2 * TODAY_MS, 9 });
	assert_contains(events, "\"3 events or recordings were not stored");
	assert_contains(events, "kept");
}

static void the_cap_holds_and_the_oldest_go_first(void **state)
{
	begin(TODAY_MS, 4 * MB);
	note("the first event");
	for (int i = 0; i < 100; i++) {
		record(150000);
		pass(60000);
		stay_away(2 * MS_PER_HOUR);
		assert_in_range(size_of(IN_FOLDER(DATABASE_FILE)) + size_of(IN_FOLDER(DATABASE_FILE "-wal")),
		                1, 4 * MB);
	}
	assert_null(archive.trouble.what);
	assert_null(ASK_ALL(QUERY_RECORDING, 1));
	assert_int_equal(json_integer_value(json_object_get(ASK_ALL(QUERY_RECORDING, 0), "id")), 100);
	assert_in_range(json_array_size(ASK_ALL(QUERY_RECORDINGS, 0)), 10, 25);
	assert_int_equal(json_array_size(ASK_ALL(QUERY_EVENTS, 9)), 1);
}

static void a_cap_that_is_lowered_is_reached(void **state)
{
	begin(TODAY_MS, 32 * MB);
	for (int i = 0; i < 60; i++) {
		record(150000);
		pass(10000);
		stay_away(2 * MS_PER_HOUR);
	}
	stop();
	boot("first", TODAY_MS, 4 * MB);
	stop();
	assert_in_range(size_of(IN_FOLDER(DATABASE_FILE)), 1, 4 * MB);
}

static void a_corrupt_database_is_moved_aside(void **state)
{
	static const long places[] = { 1, 4096 + 1, 5 * 4096 };

	begin(TODAY_MS, 32 * MB);
	for (size_t i = 0; i < ARRAY_LEN(places); i++) {
		char name[32];

		pass(MS_PER_HOUR);
		stop();
		int64_t size = size_of(IN_FOLDER(DATABASE_FILE));
		overwrite(IN_FOLDER(DATABASE_FILE), places[i], "this is not what was written here");

		boot("first", TODAY_MS, 32 * MB);
		snprintf(name, sizeof(name), DATABASE_FILE ".corrupt-%zu", i + 1);
		assert_true(archive.replaced);
		assert_int_equal(size_of(IN_FOLDER(name)), size);
		assert_int_equal(json_array_size(ASK_ALL(QUERY_HISTORY, 0)), 0);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(thinning_keeps_means_and_extremes),
		cmocka_unit_test(setting_the_clock_dates_the_whole_boot),
		cmocka_unit_test(boots_that_all_begin_in_1970_neither_mix_nor_age_history),
		cmocka_unit_test(a_power_cut_loses_at_most_a_quarter_of_an_hour_and_no_event),
		cmocka_unit_test(an_event_is_written_at_once),
		cmocka_unit_test(no_day_writes_20_mb),
		cmocka_unit_test(the_longest_chains_trips_are_kept_whole_in_the_smallest_store),
		cmocka_unit_test(no_recording_is_stored_at_the_expense_of_events),
		cmocka_unit_test(a_recording_in_plain_text_is_read_too),
		cmocka_unit_test(a_damaged_recording_is_not_shown_and_harms_nothing),
		cmocka_unit_test(what_a_failed_commit_takes_with_it_is_owned_up_to),
		cmocka_unit_test(the_cap_holds_and_the_oldest_go_first),
		cmocka_unit_test(a_cap_that_is_lowered_is_reached),
		cmocka_unit_test(a_corrupt_database_is_moved_aside),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
