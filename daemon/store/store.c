/* The main thread's side. */
#include "daemon/store/store.h"

#include <sys/eventfd.h>

#include "daemon/store/in-use.h"
#include "lib/base/system.h"

/* The unit gives the whole ending 5 s. */
#define STOP_WITHIN_US (2 * US_PER_S)

/* What is barred changes with every fault, and matters only until the next start. It is not worth a write. */
static struct kept for_the_disk(struct kept kept)
{
	kept.barred = 0;
	return kept;
}

static void leave_copy(struct store *store, const struct kept *kept)
{
	store->copied = *kept;
	latches_leave_copy(store->runtime,
	                   &(struct latches){ *kept, store->blind ? 0 : store->latches.serial });
}

int store_start(struct store *store, const struct recorder *recorder, const struct store_findings *found)
{
	pthread_condattr_t attributes;

	store->recorder = *recorder;
	store->runtime = runtime_folder(recorder->config.path);
	store->latches = (struct latches){ for_the_disk(found->latches.kept), found->latches.serial + 1 };
	store->latches_file = found->file;
	store->had_latches = found->latches.serial > 0;
	store->blind = found->folder_fd < 0 && !store->had_latches;
	store->folder_fd = found->folder_fd;
	store->news.busy_since_us = NEVER;
	leave_copy(store, &found->latches.kept);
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
	struct timespec deadline = timespec_of_us(monotonic_us() + STOP_WITHIN_US);

	pthread_mutex_lock(&store->lock);
	store->ending = store->called = true;
	pthread_cond_signal(&store->work);
	while (!store->ended && pthread_cond_timedwait(&store->work, &store->lock, &deadline) == 0)
		continue;
	bool ended = store->ended;
	pthread_mutex_unlock(&store->lock);

	if (!ended) {
		pthread_detach(store->thread);
		return false;
	}
	pthread_join(store->thread, NULL);
	fd_close(&store->news_fd);
	return true;
}

/* Only this thread writes the latches, so it may read them without the lock. */
bool store_has(const struct store *store, const struct kept *kept)
{
	struct kept stored = for_the_disk(*kept);

	return kept_equals(&stored, &store->latches.kept);
}

uint64_t store_keep(struct store *store, const struct kept *kept)
{
	if (!store_has(store, kept)) {
		pthread_mutex_lock(&store->lock);
		store->latches = (struct latches){ for_the_disk(*kept), store->latches.serial + 1 };
		unlock_and_call(store);
	}
	if (!kept_equals(kept, &store->copied))
		leave_copy(store, kept);
	return store->latches.serial;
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
