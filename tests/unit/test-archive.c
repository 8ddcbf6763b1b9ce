/* What the database keeps, and for how long. */
#include "tests/unit/archive-bench.h"

static int64_t number_in(const json_t *rows, size_t index, const char *key)
{
	assert_true(index < json_array_size(rows));
	return json_integer_value(json_object_get(json_array_get(rows, index), key));
}

static bool is_dated(const json_t *rows, size_t index)
{
	return json_is_true(json_object_get(json_array_get(rows, index), "clock_set"));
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
		cmocka_unit_test(a_recording_in_plain_text_is_read_too),
		cmocka_unit_test(a_damaged_recording_is_not_shown_and_harms_nothing),
		cmocka_unit_test(what_a_failed_commit_takes_with_it_is_owned_up_to),
		cmocka_unit_test(the_cap_holds_and_the_oldest_go_first),
		cmocka_unit_test(a_cap_that_is_lowered_is_reached),
		cmocka_unit_test(a_corrupt_database_is_moved_aside),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
