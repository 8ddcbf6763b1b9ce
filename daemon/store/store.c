/* The main thread's side. */
#include "daemon/store/store.h"

#include <sys/eventfd.h>

#include "lib/base/system.h"

/* The unit gives the whole ending 5 s. */
#define STOP_WITHIN_S 2

int store_start(struct store *store, const struct recorder *recorder, const struct kept *kept,
                enum latches_file file)
{
	pthread_condattr_t attributes;

	memset(store, 0, sizeof(*store));
	store->recorder = *recorder;
	store->kept = *kept;
	store->version = 1;
	store->latches_file = file;
	store->news.busy_since_us = NEVER;
	store->folder_fd = -1;
	store->news_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (store->news_fd < 0)
		return -errno;

	pthread_mutex_init(&store->lock, NULL);
	pthread_condattr_init(&attributes);
	pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
	pthread_cond_init(&store->work, &attributes);
	pthread_condattr_destroy(&attributes);
	return -pthread_create(&store->thread, NULL, store_run, store);
}

static void unlock_and_call(struct store *store)
{
	store->called = true;
	pthread_cond_signal(&store->work);
	pthread_mutex_unlock(&store->lock);
}

bool store_stop(struct store *store)
{
	struct timespec deadline;

	pthread_mutex_lock(&store->lock);
	store->ending = true;
	unlock_and_call(store);

	clock_gettime(CLOCK_REALTIME, &deadline);
	deadline.tv_sec += STOP_WITHIN_S;
	if (pthread_timedjoin_np(store->thread, NULL, &deadline) != 0) {
		pthread_detach(store->thread);
		return false;
	}
	fd_close(&store->news_fd);
	return true;
}

uint64_t store_keep(struct store *store, const struct kept *kept)
{
	/* Only this thread writes these two. */
	if (kept_equals(kept, &store->kept))
		return store->version;

	pthread_mutex_lock(&store->lock);
	store->kept = *kept;
	store->version++;
	unlock_and_call(store);
	return store->version;
}

void store_remember(struct store *store, const struct snapshot *snapshot)
{
	/* Until then it would put this run's counts in the place of all the earlier ones. */
	if (!snapshot->recalled)
		return;
	pthread_mutex_lock(&store->lock);
	memory_of(snapshot, &store->memory);
	store->has_memory = true;
	pthread_mutex_unlock(&store->lock);
}

void store_add_event(void *context, const struct log_entry *entry)
{
	struct store *store = context;

	pthread_mutex_lock(&store->lock);
	if (store->event_count < STORE_EVENTS_MAX)
		store->events[store->event_count++] = *entry;
	else
		store->events_lost++;

	/* Otherwise it waits for the thread's next round, and so for the others that belong with it. */
	if (store->event_count == STORE_EVENTS_MAX / 2)
		unlock_and_call(store);
	else
		pthread_mutex_unlock(&store->lock);
}

void store_add_history(struct store *store, const struct history_row *row)
{
	pthread_mutex_lock(&store->lock);
	if (store->row_count < STORE_ROWS_MAX)
		store->rows[store->row_count++] = *row;
	pthread_mutex_unlock(&store->lock);
}

struct store_news store_news(struct store *store)
{
	pthread_mutex_lock(&store->lock);
	struct store_news news = store->news;
	pthread_mutex_unlock(&store->lock);
	return news;
}

bool store_ask(struct store *store, struct query query, void *token)
{
	struct store_query *slot = store->queries, *end = slot + STORE_QUERIES_MAX;

	pthread_mutex_lock(&store->lock);
	while (slot < end && slot->token)
		slot++;
	if (slot < end)
		*slot = (struct store_query){ .query = query, .token = token };
	unlock_and_call(store);
	return slot < end;
}

bool store_collect(struct store *store, struct store_query *ret)
{
	struct store_query *slot = store->queries, *end = slot + STORE_QUERIES_MAX;

	pthread_mutex_lock(&store->lock);
	while (slot < end && !slot->answered)
		slot++;
	if (slot < end) {
		*ret = *slot;
		*slot = (struct store_query){ 0 };
	}
	pthread_mutex_unlock(&store->lock);
	return slot < end;
}
