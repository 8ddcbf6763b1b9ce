#include "daemon/store/archive.h"

#include <sys/statvfs.h>

#include "daemon/store/packed.h"
#include "lib/base/numbers.h"
#include "lib/base/system.h"
#include "lib/base/text.h"
#include "lib/status/bus.h"

#define COMMIT_EVERY_MS (MS_PER_HOUR / 4)
#define RETRY_MS 5000
#define NO_ROOM_BYTES 65536

/* With the commits above, and a day that begins in credit and ends in debt, this stays under 20 MB. */
#define BUDGET_BYTES_PER_DAY INT64_C(9000000)
#define CREDIT_MAX_BYTES INT64_C(2000000)
#define DEBT_MAX_BYTES INT64_C(500000) /* which is for events */

/* The state of charge is saved early when it has moved by this share, but never at a recording's expense. */
#define CHARGE_MOVE_PARTS 50

void archive_init(struct archive *archive, const char *folder, int64_t max_bytes, int64_t now_ms)
{
	*archive = (struct archive){ .folder = folder,
		                     .max_bytes = max_bytes,
		                     .budgeted_ms = now_ms,
		                     .budget_bytes = CREDIT_MAX_BYTES };
}

void archive_close(struct archive *archive)
{
	database_close(&archive->database);
}

static const char *words_for(int result, const char *folder)
{
	struct statvfs disk;

	/* SQLite has several ways to say it. */
	if (result != DATABASE_NEWER && statvfs(folder, &disk) == 0 &&
	    disk.f_bavail * disk.f_frsize < NO_ROOM_BYTES)
		result = SQLITE_FULL;

	switch (result) {
	case DATABASE_NEWER:
		return "the database is from a later version of bmsd, and is left untouched";
	case SQLITE_FULL:
		return "the database cannot grow, since the disk is full";
	case SQLITE_READONLY:
	case SQLITE_CANTOPEN:
		return "the database cannot be opened for writing";
	case SQLITE_BUSY:
		return "another program has locked the database";
	default:
		return "the database cannot be read or written";
	}
}

/* SQLITE_ERROR is a table that is missing or is not ours. */
static bool is_damage(int result)
{
	return result == SQLITE_CORRUPT || result == SQLITE_NOTADB || result == SQLITE_ERROR;
}

static bool went_well(struct archive *archive, int result)
{
	if (result == SQLITE_OK)
		return true;
	archive_close(archive);
	archive->left_out += archive->uncommitted;
	archive->uncommitted = 0;
	archive->trouble = (struct report){ words_for(result, archive->folder), archive->folder, 0 };
	return false;
}

bool archive_open(struct archive *archive, struct clocks clocks)
{
	if (archive->database.sqlite || clocks.monotonic_ms < archive->retry_ms)
		return archive->database.sqlite;

	archive->retry_ms = clocks.monotonic_ms + RETRY_MS;
	int result = database_open(&archive->database, archive->folder, archive->max_bytes, clocks);
	if (is_damage(result) && database_set_aside(archive->folder)) {
		archive->replaced = true;
		result = database_open(&archive->database, archive->folder, archive->max_bytes, clocks);
	}
	archive->latches[0] = '\0';
	return went_well(archive, result);
}

static struct layout memory_layout(int32_t cells)
{
	return (struct layout){ memory_fields, (unsigned)cells, 0 };
}

/* What a run that was cut short has left undone. */
static int close_last_run(struct database *database)
{
	/* clang-format off */
	return sqlite3_exec(database->sqlite,
		"INSERT INTO recordings SELECT NULL, * FROM drafts; DELETE FROM drafts;"
		"INSERT INTO events SELECT NULL, max(at_ms, ifnull((SELECT max(at_ms + span_ms) FROM history), 0)), 4,"
		" '" EVENT_STOP "', 'bmsd', NULL, 'Some time after this, bmsd crashed, was killed or lost its supply.'"
		" FROM events WHERE id = (SELECT max(id) FROM events) AND kind != '" EVENT_STOP "'",
		NULL, NULL, NULL);
	/* clang-format on */
}

bool archive_recall(struct archive *archive, struct memory *ret)
{
	CLEANUP(memory_free) char *text = NULL;

	if (!archive->database.sqlite || !went_well(archive, close_last_run(&archive->database)) ||
	    !went_well(archive, database_run(&archive->database, &text,
	                                     "SELECT value FROM state WHERE name = ?", "s", STATE_MEMORY)))
		return false;

	json_auto_t *json = text ? json_loads(text, 0, NULL) : NULL;
	*ret = (struct memory){ 0 };
	if (fields_from_json(memory_layout(CELLS_MAX), json, ret))
		*ret = (struct memory){ 0 };
	archive->remaining_nc = ret->charge.remaining_nc;
	return true;
}

static void insert_event(struct archive *archive, const struct log_entry *entry)
{
	archive->uncommitted++;
	went_well(archive,
	          database_run(&archive->database, NULL,
	                       "INSERT INTO events VALUES (NULL, ?, ?, ?, nullif(?, ''), nullif(?, ''), ?)",
	                       "iissss", (int64_t)(entry->us / US_PER_MS) + archive->database.shift_ms,
	                       (int64_t)entry->priority, entry->kind, entry->subject, entry->who,
	                       entry->message));
	archive->urgent |= entry->priority <= LOG_NOTICE;
}

static void own_up(struct archive *archive, uint64_t us)
{
	struct log_entry remark = { .us = us, .priority = LOG_WARNING, .kind = EVENT_MESSAGE };

	text_append(remark.message, sizeof(remark.message),
	            "%u events or recordings were not stored, since the disk had failed or had to be spared.",
	            archive->left_out);
	archive->uncommitted += archive->left_out - 1;
	archive->left_out = 0;
	insert_event(archive, &remark);
}

void archive_add_event(struct archive *archive, const struct log_entry *entry)
{
	if (!archive->database.sqlite || archive->budget_bytes < -DEBT_MAX_BYTES) {
		archive->left_out++;
		return;
	}

	/* Taken now, since the usual commit that may carry it is not budgeted. */
	archive->budget_bytes -= 2 * (int64_t)(strlen(entry->message) + 200);
	if (archive->left_out)
		own_up(archive, entry->us);
	if (archive->database.sqlite)
		insert_event(archive, entry);
	else
		archive->left_out++;
}

void archive_add_history(struct archive *archive, const struct history_row *row)
{
	if (archive->database.sqlite)
		went_well(archive, history_insert(&archive->database, row));
}

static void insert_recording(struct archive *archive, const struct recording *recording,
                             const struct packed *body, const char *sql)
{
	int result = body->bytes && recording->tripped
	                     ? database_run(&archive->database, NULL, "DELETE FROM drafts", "")
	                     : SQLITE_NOMEM;

	if (result == SQLITE_OK)
		result = database_trim(&archive->database);
	if (result == SQLITE_OK)
		result = database_run(&archive->database, NULL, sql, "isp",
		                      (int64_t)(recording->trip_us / US_PER_MS) + archive->database.shift_ms,
		                      recording->tripped, body);
	archive->urgent |= went_well(archive, result);
}

/* It goes to the log, and later to the file. */
static int64_t cost_of(const struct packed *body)
{
	return 2 * (int64_t)body->length;
}

void archive_add_recording(struct archive *archive, const struct recording *recording)
{
	CLEANUP(packed_free) struct packed body = packed_of(recording->text);
	bool affordable = archive->has_draft || archive->budget_bytes > cost_of(&body);

	archive->has_draft = false;
	if (!archive->database.sqlite || !affordable) {
		struct log_entry remark = {
			recording->trip_us, LOG_WARNING, EVENT_MESSAGE,
			.message = "This trip's recording was not stored, to spare the disk."
		};

		archive_add_event(archive, &remark);
		return;
	}
	archive->uncommitted++;
	insert_recording(archive, recording, &body, "INSERT INTO recordings VALUES (NULL, ?, ?, ?)");
}

void archive_add_draft(struct archive *archive, const struct recording *recording)
{
	archive->has_draft = false;
	if (!archive->database.sqlite || archive->budget_bytes <= CREDIT_MAX_BYTES / 2)
		return;

	/* Its recording is then stored whatever is left, so there must be enough for both. */
	CLEANUP(packed_free) struct packed body = packed_of(recording->text);
	archive->has_draft = archive->budget_bytes > 2 * cost_of(&body);
	if (archive->has_draft)
		insert_recording(archive, recording, &body, "INSERT INTO drafts VALUES (?, ?, ?)");
}

static int put_state(struct archive *archive, const char *name, const char *value)
{
	return value ? database_run(
			       &archive->database, NULL,
			       "INSERT INTO state VALUES (?1, ?2) ON CONFLICT DO UPDATE SET value = ?2 WHERE value != ?2",
			       "ss", name, value)
	             : SQLITE_NOMEM;
}

static int put_memory(struct archive *archive, const struct memory *memory)
{
	json_auto_t *json = json_object();

	fields_to_json(memory_layout(memory->cell_count), memory, json);
	archive->remaining_nc = memory->charge.remaining_nc;
	CLEANUP(memory_free) char *text = json_dumps(json, JSON_COMPACT);
	return put_state(archive, STATE_MEMORY, text);
}

static int commit(struct archive *archive, const struct memory *memory, int64_t now_ms, bool budgeted)
{
	int result = put_state(archive, STATE_LATCHES, archive->latches);
	int64_t bytes = 0;

	if (result == SQLITE_OK && memory)
		result = put_memory(archive, memory);
	if (result == SQLITE_OK && now_ms - archive->thinned_ms >= MS_PER_HOUR) {
		archive->thinned_ms = now_ms;
		result = history_thin(&archive->database, now_ms);
	}
	if (result == SQLITE_OK)
		result = database_trim(&archive->database);
	if (result == SQLITE_OK)
		result = database_commit(&archive->database, &bytes);

	archive->uncommitted = result == SQLITE_OK ? 0 : archive->uncommitted;
	archive->budget_bytes -= budgeted ? bytes : 0;
	archive->committed_ms = now_ms;
	archive->urgent = false;
	return result;
}

static bool charge_has_moved(const struct archive *archive, const struct memory *memory)
{
	return memory && llabs(memory->charge.remaining_nc - archive->remaining_nc) >
	                         memory->charge.full_mah * NC_PER_MAH / CHARGE_MOVE_PARTS;
}

void archive_settle(struct archive *archive, const struct kept *kept, const struct memory *memory,
                    struct clocks clocks, bool ending)
{
	int64_t now_ms = clocks.monotonic_ms, offset_ms = archive->database.offset_ms;
	char latches[LATCHES_TEXT_MAX];

	archive->budget_bytes = min_i64(
		CREDIT_MAX_BYTES, archive->budget_bytes + (now_ms - archive->budgeted_ms) *
								  BUDGET_BYTES_PER_DAY / (24 * MS_PER_HOUR));
	archive->budgeted_ms = now_ms;
	if (!archive->database.sqlite ||
	    !went_well(archive, database_follow_clock(&archive->database, clocks)))
		return;
	archive->urgent |= archive->database.offset_ms != offset_ms;

	latches_format(&(struct latches){ *kept, 0 }, latches);
	bool forced = ending || strcmp(latches, archive->latches) != 0;
	bool early = (archive->urgent && archive->budget_bytes > 0) ||
	             (charge_has_moved(archive, memory) && archive->budget_bytes > CREDIT_MAX_BYTES / 2);
	if (!forced && !early && now_ms - archive->committed_ms < COMMIT_EVERY_MS)
		return;

	memcpy(archive->latches, latches, sizeof(latches));
	if (went_well(archive, commit(archive, memory, now_ms, early)))
		archive->trouble = (struct report){ 0 };
}

#define DATED(table) " FROM " table " CROSS JOIN calendar WHERE at_ms BETWEEN first_ms AND last_ms"
#define TIME "'time_ms', at_ms + offset_ms, 'clock_set', json(iif(clock_set, 'true', 'false'))"

static int run_query(struct database *database, struct query query, char **ret)
{
	/* clang-format off */
	switch (query.kind) {
	case QUERY_EVENTS:
		return database_run(database, ret,
			"SELECT json_group_array(json(row)) FROM (SELECT * FROM (SELECT id, json_object(" TIME ","
			" 'priority', priority, 'kind', kind, 'subject', subject, 'who', who, 'message', message) AS row"
			DATED("events") " AND at_ms + offset_ms BETWEEN ? AND ? ORDER BY id DESC LIMIT ?) ORDER BY id)",
			"iii", query.since_ms, query.until_ms, min_i64(query.number, BUS_ROWS_MAX));
	case QUERY_HISTORY:
		return history_query(database, query.since_ms, query.until_ms, query.number * 1000, ret);
	case QUERY_RECORDINGS:
		return database_run(database, ret,
			"SELECT json_group_array(json(row)) FROM (SELECT json_object('id', id, " TIME ","
			" 'tripped', json(faults)) AS row" DATED("recordings") " ORDER BY id)", "");
	default:
		return database_run(database, ret,
			"SELECT rtrim(json_object('id', id, " TIME "), '}') || ',' || substr(unpacked(body), 2)"
			DATED("recordings") " AND ?1 IN (id, 0) ORDER BY id DESC LIMIT 1", "i", query.number);
	}
	/* clang-format on */
}

char *archive_answer(struct archive *archive, struct query query)
{
	char *json = NULL;

	if (archive->database.sqlite)
		went_well(archive, run_query(&archive->database, query, &json));
	return json;
}
