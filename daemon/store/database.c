#include "daemon/store/database.h"

#include <stdio.h>
#include <string.h>

#include "daemon/store/packed.h"
#include "lib/base/system.h"
#include "lib/base/text.h"

#define PAGE_BYTES 4096
#define LOG_PAGES 128
#define LOG_BYTES_MAX (INT64_C(1) << 20)
#define BUSY_MS 1000

/* The file system's own journal, for one sync. */
#define SYNC_BYTES 16384

/* The clock is taken to have been set once it has moved by this much; and to be right if it is past 2025. */
#define CLOCK_STEP_MS 1000
#define CLOCK_SET_MS "1735689600000"

/* Users' stores rely on all of this. A change needs a new DATABASE_FORMAT, and a migration. */
static const char schema[] =
	"CREATE TABLE state (name TEXT PRIMARY KEY, value TEXT NOT NULL);"
	"CREATE TABLE boots (first_ms INTEGER PRIMARY KEY, id TEXT NOT NULL, shift_ms INTEGER NOT NULL,"
	" offset_ms INTEGER NOT NULL);"
	"CREATE TABLE events (id INTEGER PRIMARY KEY, at_ms INTEGER NOT NULL, priority INTEGER NOT NULL,"
	" kind TEXT NOT NULL, subject TEXT, who TEXT, message TEXT NOT NULL);"
	"CREATE TABLE history (at_ms INTEGER PRIMARY KEY, tier INTEGER NOT NULL, span_ms INTEGER NOT NULL,"
	" pack_mv INTEGER, current_ma INTEGER, current_min_ma INTEGER, current_max_ma INTEGER, cell_min_mv INTEGER,"
	" cell_max_mv INTEGER, temp_min_mdegc INTEGER, temp_max_mdegc INTEGER, soc_permille INTEGER);"
	"CREATE TABLE recordings (id INTEGER PRIMARY KEY AUTOINCREMENT, at_ms INTEGER NOT NULL, faults TEXT NOT NULL,"
	" body BLOB NOT NULL);"
	"CREATE TABLE drafts (at_ms INTEGER NOT NULL, faults TEXT NOT NULL, body BLOB NOT NULL);"
	"CREATE VIEW calendar AS SELECT first_ms, offset_ms, first_ms + offset_ms >= " CLOCK_SET_MS
	" AS clock_set,"
	" lead(first_ms, 1, 1 << 62) OVER (ORDER BY first_ms) - 1 AS last_ms FROM boots;"
	"PRAGMA user_version = 1;";

static int bind_one(sqlite3_stmt *statement, int place, char type, va_list *arguments)
{
	if (type == 's')
		return sqlite3_bind_text(statement, place, va_arg(*arguments, const char *), -1,
		                         SQLITE_STATIC);
	if (type == 'p') {
		const struct packed *packed = va_arg(*arguments, const struct packed *);

		return sqlite3_bind_blob64(statement, place, packed->bytes, packed->length, SQLITE_STATIC);
	}

	int64_t number = va_arg(*arguments, int64_t);
	return number == INT64_MIN ? SQLITE_OK : sqlite3_bind_int64(statement, place, number);
}

int database_run(struct database *database, char **ret_text, const char *sql, const char *types, ...)
{
	sqlite3_stmt *statement = NULL;
	va_list arguments;

	int result = sqlite3_prepare_v2(database->sqlite, sql, -1, &statement, NULL);
	va_start(arguments, types);
	for (int i = 0; types[i] && result == SQLITE_OK; i++)
		result = bind_one(statement, i + 1, types[i], &arguments);
	va_end(arguments);
	if (result == SQLITE_OK)
		result = sqlite3_step(statement);

	if (ret_text) {
		const char *text =
			result == SQLITE_ROW ? (const char *)sqlite3_column_text(statement, 0) : NULL;

		*ret_text = text ? strdup(text) : NULL;
		result = text && !*ret_text ? SQLITE_NOMEM : result;
	}
	sqlite3_finalize(statement);
	return result == SQLITE_ROW || result == SQLITE_DONE ? SQLITE_OK : result;
}

/* Leaves *ret as it is if there is no row. parameter: a string for the statement, or NULL. */
static int read_number(struct database *database, const char *sql, const char *parameter, int64_t *ret)
{
	CLEANUP(memory_free) char *text = NULL;
	int result = database_run(database, &text, sql, parameter ? "s" : "", parameter);

	if (text)
		*ret = strtoll(text, NULL, 10);
	return result;
}

static int execute(struct database *database, const char *sql)
{
	return sqlite3_exec(database->sqlite, sql, NULL, NULL, NULL);
}

/* *ret_format is 0 for a new file. Closing must not fold a later version's log into its file, so that waits.
 */
static int attach(struct database *database, const char *folder, int flags, int64_t *ret_format)
{
	int result = sqlite3_open_v2(store_path(folder, DATABASE_FILE).text, &database->sqlite, flags, NULL);

	*ret_format = 0;
	if (result == SQLITE_OK)
		result = sqlite3_db_config(database->sqlite, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
	if (result == SQLITE_OK)
		result = sqlite3_busy_timeout(database->sqlite, BUSY_MS);
	if (result == SQLITE_OK)
		result = read_number(database, "PRAGMA user_version", NULL, ret_format);
	if (result == SQLITE_OK && *ret_format > DATABASE_FORMAT)
		return DATABASE_NEWER;
	return result == SQLITE_OK
	               ? sqlite3_db_config(database->sqlite, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL)
	               : result;
}

static int check(struct database *database)
{
	CLEANUP(memory_free) char *verdict = NULL;
	int result = database_run(database, &verdict, "PRAGMA quick_check(1)", "");

	return result == SQLITE_OK && (!verdict || strcmp(verdict, "ok") != 0) ? SQLITE_CORRUPT : result;
}

static void unpack(sqlite3_context *context, int count, sqlite3_value **values)
{
	(void)count;
	if (sqlite3_value_type(values[0]) != SQLITE_BLOB) {
		sqlite3_result_value(context, values[0]);
		return;
	}

	const uint8_t *bytes = sqlite3_value_blob(values[0]);
	sqlite3_result_text(context, packed_text(bytes, (size_t)sqlite3_value_bytes(values[0])), -1, free);
}

/* Debian has SQLite write zeros over what is deleted, which only wears the disk. */
static int begin(struct database *database, bool is_new)
{
	char sql[512] = "";

	text_append(sql, sizeof(sql),
	            "PRAGMA page_size = %d; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
	            "PRAGMA secure_delete = OFF;"
	            "PRAGMA temp_store = MEMORY; PRAGMA cache_size = 12; PRAGMA wal_autocheckpoint = %d;"
	            "PRAGMA journal_size_limit = %d; PRAGMA max_page_count = %lld; BEGIN IMMEDIATE",
	            PAGE_BYTES, LOG_PAGES, LOG_PAGES * PAGE_BYTES,
	            (long long)(database->max_bytes / PAGE_BYTES));
	int result = execute(database, sql);
	return result == SQLITE_OK && is_new ? execute(database, schema) : result;
}

/* A new boot begins on the hour, so that thinning never makes one row of two boots. */
static int join_timeline(struct database *database, struct clocks clocks)
{
	int64_t end_ms = 0;

	database->shift_ms = database->offset_ms = INT64_MIN;
	int result = read_number(
		database,
		"SELECT shift_ms FROM boots WHERE id = ? AND first_ms = (SELECT max(first_ms) FROM boots)",
		clocks.boot_id, &database->shift_ms);
	if (result != SQLITE_OK || database->shift_ms != INT64_MIN)
		return result;

	result = read_number(
		database,
		"SELECT max(at) FROM (SELECT max(at_ms) AS at FROM history UNION SELECT max(at_ms) FROM events"
		" UNION SELECT max(at_ms) FROM recordings UNION SELECT max(first_ms) FROM boots)",
		NULL, &end_ms);

	int64_t first_ms = (end_ms / MS_PER_HOUR + 1) * MS_PER_HOUR;
	database->shift_ms = first_ms;
	if (result != SQLITE_OK)
		return result;
	return database_run(database, NULL, "INSERT INTO boots VALUES (?, ?, ?, 0)", "isi", first_ms,
	                    clocks.boot_id, database->shift_ms);
}

int database_follow_clock(struct database *database, struct clocks clocks)
{
	int64_t offset_ms = clocks.calendar_ms - clocks.monotonic_ms - database->shift_ms;

	if (database->offset_ms != INT64_MIN && llabs(offset_ms - database->offset_ms) < CLOCK_STEP_MS)
		return SQLITE_OK;
	database->offset_ms = offset_ms;
	return database_run(
		database, NULL,
		"UPDATE boots SET offset_ms = ? WHERE first_ms = (SELECT max(first_ms) FROM boots)", "i",
		offset_ms);
}

/* A file gives no room back by itself, and its cap may have been lowered. */
static int shrink(struct database *database)
{
	int64_t pages = 0;
	int result = database_trim(database);

	if (result == SQLITE_OK)
		result = read_number(database, "PRAGMA page_count", NULL, &pages);
	if (result != SQLITE_OK || pages * PAGE_BYTES <= database->max_bytes)
		return result;
	return execute(database, "COMMIT; VACUUM; PRAGMA wal_checkpoint(TRUNCATE); BEGIN IMMEDIATE");
}

int database_open(struct database *database, const char *folder, int64_t max_bytes, struct clocks clocks)
{
	int64_t format;

	*database = (struct database){ .max_bytes = max_bytes - LOG_BYTES_MAX };
	int result = attach(database, folder, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, &format);
	if (result == SQLITE_OK)
		result = check(database);
	if (result == SQLITE_OK)
		result = sqlite3_create_function(database->sqlite, "unpacked", 1, SQLITE_UTF8, NULL, unpack,
		                                 NULL, NULL);
	if (result == SQLITE_OK)
		result = begin(database, database->is_new = format == 0);
	if (result == SQLITE_OK)
		result = join_timeline(database, clocks);
	if (result == SQLITE_OK)
		result = database_follow_clock(database, clocks);
	if (result == SQLITE_OK)
		result = shrink(database);
	if (result != SQLITE_OK)
		database_close(database);
	return result;
}

void database_close(struct database *database)
{
	sqlite3_close(database->sqlite);
	database->sqlite = NULL;
}

bool database_set_aside(const char *folder)
{
	struct store_path path = store_path(folder, DATABASE_FILE), aside = file_aside_name(path.text);
	struct store_path log = store_path(folder, DATABASE_FILE "-wal"), log_aside = aside;

	text_append(log_aside.text, sizeof(log_aside.text), "-wal");
	unlink(store_path(folder, DATABASE_FILE "-shm").text);
	return (rename(log.text, log_aside.text) == 0 || errno == ENOENT) &&
	       rename(path.text, aside.text) == 0;
}

int database_commit(struct database *database, int64_t *ret_bytes)
{
	int pages = 0, unused;
	int result = execute(database, "COMMIT; BEGIN IMMEDIATE");

	/* Each page goes to the log, and later at most once more to the file. */
	sqlite3_db_status(database->sqlite, SQLITE_DBSTATUS_CACHE_WRITE, &pages, &unused, true);
	*ret_bytes = 2 * (int64_t)pages * PAGE_BYTES + SYNC_BYTES;
	return result;
}

int database_trim(struct database *database)
{
	static const char *const drops[] = {
		"DELETE FROM recordings WHERE id = (SELECT min(id) FROM recordings)",
		"DELETE FROM events WHERE id < (SELECT min(id) + 500 FROM events)",
		"DELETE FROM history WHERE at_ms IN (SELECT at_ms FROM history ORDER BY at_ms LIMIT 2000)",
	};
	int64_t pages = 0, largest = 0;

	for (;;) {
		int result = read_number(
			database,
			"SELECT page_count - freelist_count FROM pragma_page_count, pragma_freelist_count",
			NULL, &pages);
		if (result != SQLITE_OK || pages * PAGE_BYTES < database->max_bytes / 4 * 3)
			return result;

		result = read_number(database,
		                     "SELECT 0, total(length(body)) AS bytes FROM recordings"
		                     " UNION SELECT 1, total(length(message) + 50) FROM events"
		                     " UNION SELECT 2, count(*) * 45 FROM history ORDER BY bytes DESC",
		                     NULL, &largest);
		if (result == SQLITE_OK)
			result = execute(database, drops[largest]);
		if (result != SQLITE_OK || sqlite3_changes(database->sqlite) == 0)
			return result;
	}
}

int database_peek(const char *folder, const char *name, char *text, size_t size)
{
	CLEANUP(database_close) struct database database = { 0 };
	CLEANUP(memory_free) char *value = NULL;
	int64_t format;

	if (access(store_path(folder, DATABASE_FILE).text, F_OK) < 0)
		return errno == ENOTDIR ? -ENOENT : -errno;
	if (attach(&database, folder, SQLITE_OPEN_READONLY, &format) != SQLITE_OK)
		return -EIO;
	if (format > 0 &&
	    database_run(&database, &value, "SELECT value FROM state WHERE name = ?", "s", name) != SQLITE_OK)
		return -EIO;
	return !value ? -ENOENT : snprintf(text, size, "%s", value);
}
