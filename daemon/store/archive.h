/* What goes into the database and when, so as to spare an SD card; and what is asked of it. It has no clock.
 */
#pragma once

#include "daemon/control/memory.h"
#include "daemon/log.h"
#include "daemon/store/history.h"
#include "daemon/store/latches.h"
#include "lib/record/recording.h"

enum query_kind {
	QUERY_EVENTS,
	QUERY_HISTORY,
	QUERY_RECORDINGS,
	QUERY_RECORDING,
};

struct query {
	enum query_kind kind;
	int64_t since_ms, until_ms;
	int64_t number; /* of events; of seconds in a step; or of the recording, 0 for the latest */
};

struct archive {
	const char *folder;
	int64_t max_bytes;
	struct database database;
	struct report trouble; /* why it is closed */
	bool replaced;         /* a corrupt one was set aside */
	int64_t retry_ms;

	bool urgent; /* something is waiting for a commit, as soon as the budget allows */
	int64_t committed_ms, thinned_ms, budgeted_ms;
	int64_t budget_bytes; /* for writes ahead of the usual ones */
	unsigned left_out;    /* events and recordings, for want of that or of a disk */
	unsigned uncommitted;
	bool has_draft;
	char latches[LATCHES_TEXT_MAX]; /* as the database has them */
	int64_t remaining_nc;           /* likewise */
};

void archive_init(struct archive *archive, const char *folder, int64_t max_bytes, int64_t now_ms);

/* Opens the database if it is closed and it is time to try. If false, the calls below do nothing. */
bool archive_open(struct archive *archive, struct clocks clocks);
void archive_close(struct archive *archive);

MUST_CHECK bool archive_recall(struct archive *archive, struct memory *ret);

void archive_add_event(struct archive *archive, const struct log_entry *entry);
void archive_add_history(struct archive *archive, const struct history_row *row);
void archive_add_recording(struct archive *archive, const struct recording *recording);

/* It is not shown, unless the next start finds that no recording has replaced it. */
void archive_add_draft(struct archive *archive, const struct recording *recording);

/* Commits if that is due. memory may be NULL. */
void archive_settle(struct archive *archive, const struct kept *kept, const struct memory *memory,
                    struct clocks clocks, bool ending);

/* JSON, which the caller frees. NULL if there is no such recording, or if the database has failed. */
char *archive_answer(struct archive *archive, struct query query);
