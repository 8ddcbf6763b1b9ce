/*
 * The store's thread, and the main thread's way to it. The lock is never held during I/O, so a disk that
 * hangs holds up nothing else.
 */
#pragma once

#include <pthread.h>

#include "daemon/store/archive.h"
#include "lib/record/recorder.h"

#define STORE_EVENTS_MAX 64
#define STORE_ROWS_MAX 64
#define STORE_QUERIES_MAX 8

struct store_query {
	struct query query;
	void *token; /* the asker's own; NULL: this slot is free */
	bool answered, failed;
	char *json; /* for the asker to free */
};

/* What the thread has to tell. */
struct store_news {
	uint64_t tried, saved; /* serials of the latches: the last that it tried to save, and did */
	struct report trouble;
	struct report replacement; /* that a corrupt file was set aside */
	uint64_t busy_since_us;    /* NEVER while it waits for work */
	bool recalled;
};

struct store {
	pthread_t thread;
	int news_fd; /* readable when there is some */
	pthread_mutex_t lock;
	pthread_cond_t work;

	/* The main thread's */
	const char *runtime;
	struct kept copied; /* to that folder */
	bool blind;         /* no copy was read, so ours must not outrank one that turns up */

	/* Under the lock */
	struct latches latches;
	struct memory memory;
	bool has_memory, ending, ended, called;
	struct log_entry events[STORE_EVENTS_MAX];
	struct history_row rows[STORE_ROWS_MAX];
	size_t event_count, row_count;
	unsigned events_lost;
	struct store_query queries[STORE_QUERIES_MAX];
	struct store_news news;

	struct memory recalled; /* constant once the news says so */

	/* The thread's */
	struct recorder recorder;
	struct archive archive;
	enum latches_file latches_file;
	int folder_fd;
	bool had_latches, config_copied;
};

/* What was found before any path closed. */
struct store_findings {
	int folder_fd; /* as folder_claim() gave it */
	struct latches latches;
	enum latches_file file;
};

/* store: all zeros. recorder: its tape, configuration and front end. A rack has only the second. */
MUST_CHECK int store_start(struct store *store, const struct recorder *recorder,
                           const struct store_findings *found);

/* Saves what is left, but gives up on a disk that hangs. False then, and the store must stay where it is. */
bool store_stop(struct store *store);

/* None of these waits. store_keep() returns the serial that has this. */
uint64_t store_keep(struct store *store, const struct kept *kept);
bool store_has(const struct store *store, const struct kept *kept); /* under its latest serial */
void store_remember(struct store *store, const struct snapshot *snapshot);
void store_add_event(void *context, const struct log_entry *entry);
void store_add_history(struct store *store, const struct history_row *row);
struct store_news store_news(struct store *store);

/* Each is false if it could not. */
MUST_CHECK bool store_ask(struct store *store, struct query query, void *token);
MUST_CHECK bool store_collect(struct store *store, struct store_query *ret);

/* thread.c */
void *store_run(void *context);
