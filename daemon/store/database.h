/*
 * The SQLite file. One transaction is always open, so that what is new can be read at once and is written
 * seldom. Calls return SQLite's codes, but for database_peek().
 *
 * Rows are dated on a timeline of the store's own, which runs with the monotonic clock and goes on from boot
 * to boot. Only the table of boots ties that to the calendar, so setting the clock changes one row, and
 * re-dates all of that boot.
 */
#pragma once

#include <sqlite3.h>
#include <stdbool.h>

#include "daemon/store/files.h"

#define DATABASE_FILE "bmsd.db"
#define DATABASE_FORMAT 1
#define DATABASE_NEWER (-1) /* beside SQLite's codes */

#define STATE_LATCHES "latches"
#define STATE_MEMORY "memory"

#define MS_PER_HOUR INT64_C(3600000)

struct clocks {
	const char *boot_id;
	int64_t monotonic_ms, calendar_ms;
};

struct database {
	sqlite3 *sqlite;   /* NULL while it is closed */
	int64_t shift_ms;  /* from the monotonic clock to the timeline */
	int64_t offset_ms; /* from the timeline to the calendar, as stored */
	int64_t max_bytes;
	bool is_new;
};

MUST_CHECK int database_open(struct database *database, const char *folder, int64_t max_bytes,
                             struct clocks clocks);

/* Drops what has not been committed. */
void database_close(struct database *database);

/* Renames a closed one, and its log. */
MUST_CHECK bool database_set_aside(const char *folder);

/* *ret_bytes: about what that cost the disk. */
MUST_CHECK int database_commit(struct database *database, int64_t *ret_bytes);

MUST_CHECK int database_follow_clock(struct database *database, struct clocks clocks);

/* Drops the oldest of the largest table until the file is well under its cap. */
MUST_CHECK int database_trim(struct database *database);

/*
 * Runs one statement. types has a letter for each parameter: 'i' for an int64_t, of which INT64_MIN is null,
 * 's' for a string, and 'p' for a pointer to a struct packed, whose text the SQL function unpacked() gives
 * back. If ret_text is not NULL it gets the first column of the first row, or NULL; the caller frees it.
 */
MUST_CHECK int database_run(struct database *database, char **ret_text, const char *sql, const char *types,
                            ...);

/* A row of the state table, from a store that is not open. A negative errno; -ENOENT if it was never stored.
 */
MUST_CHECK int database_peek(const char *folder, const char *name, char *text, size_t size);
