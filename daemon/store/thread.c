/* The store's own side. In each round the latches come first, and at most one question last. */
#include <sys/eventfd.h>
#include <systemd/sd-id128.h>

#include "daemon/store/in-use.h"
#include "daemon/store/store.h"
#include "lib/base/heap.h"
#include "lib/base/system.h"

#define ROUND_US US_PER_S

/* What one round works on, copied out so that the lock can be let go. */
struct round {
	struct latches latches;
	struct memory memory;
	bool has_memory, ending;
	struct store_news news;
	struct store_query *query;
	unsigned next_query;
	char boot_id[SD_ID128_STRING_MAX];
};

static struct clocks read_clocks(const struct round *round)
{
	return (struct clocks){ round->boot_id, (int64_t)(monotonic_us() / US_PER_MS), calendar_ms() };
}

static struct store_query *next_query(struct store *store, struct round *round)
{
	for (unsigned i = 0; i < STORE_QUERIES_MAX; i++) {
		struct store_query *query = &store->queries[round->next_query++ % STORE_QUERIES_MAX];

		if (query->token && !query->answered)
			return query;
	}
	return NULL;
}

static void wait_for_round(struct store *store, struct round *round)
{
	struct timespec deadline = timespec_of_us(monotonic_us() + (round->latches.serial ? ROUND_US : 0));

	pthread_mutex_lock(&store->lock);
	while (!(round->query = next_query(store, round)) && !store->called &&
	       pthread_cond_timedwait(&store->work, &store->lock, &deadline) == 0)
		continue;
	store->called = false;
	store->news.busy_since_us = monotonic_us();
	round->latches = store->latches;
	round->memory = store->memory;
	round->has_memory = store->has_memory;
	round->ending = store->ending;
	pthread_mutex_unlock(&store->lock);
}

/* For a folder that could not be used at the start. Latches that have turned up in it are not in force. */
static struct report claim_folder(struct store *store)
{
	const char *folder = store->archive.folder;
	struct latches found;

	if (store->folder_fd >= 0)
		return (struct report){ 0 };

	CLEANUP(fd_close) int fd = folder_claim(folder);
	if (fd < 0)
		return (struct report){ "cannot use the store's folder", folder, fd };
	latches_load(folder, NULL, &found);
	if (kept_blocked(&found.kept))
		return (struct report){
			"the store has come late, with latches or holds that take a restart of bmsd", folder,
			0
		};
	store->folder_fd = fd_take(&fd);
	return (struct report){ 0 };
}

static struct report save_latches(struct store *store, struct round *round)
{
	const char *folder = store->archive.folder;

	if (round->news.saved == round->latches.serial)
		return (struct report){ 0 };
	if (store->latches_file == LATCHES_CORRUPT)
		round->news.replacement =
			(struct report){ "the file of latches was corrupt, and has been moved aside", folder,
			                 0 };
	if (store->latches_file == LATCHES_MISSING)
		round->news.replacement = (struct report){ "the file of latches was missing", folder, 0 };

	int result = latches_save(folder, &round->latches, &store->latches_file);
	if (result == -ENOENT) {
		/* The folder has been removed. The next round makes another. */
		fd_close(&store->folder_fd);
		archive_close(&store->archive);
	}
	if (result == -ENOTSUP)
		return (struct report){
			"the latches are from a later version of bmsd, and are left untouched", folder, 0
		};
	if (result < 0)
		return (struct report){ "cannot save the latches and holds", folder, result };
	round->news.saved = round->latches.serial;
	return (struct report){ 0 };
}

/* They wait in the queue while the database is closed, for as long as there is room. */
static void move_queued(struct store *store)
{
	static struct log_entry events[STORE_EVENTS_MAX];
	static struct history_row rows[STORE_ROWS_MAX];

	pthread_mutex_lock(&store->lock);
	size_t event_count = store->event_count, row_count = store->row_count;
	unsigned lost = store->events_lost;
	memcpy(events, store->events, event_count * sizeof(events[0]));
	memcpy(rows, store->rows, row_count * sizeof(rows[0]));
	store->event_count = store->row_count = store->events_lost = 0;
	pthread_mutex_unlock(&store->lock);

	for (size_t i = 0; i < event_count; i++)
		archive_add_event(&store->archive, &events[i]);
	store->archive.left_out += lost;
	for (size_t i = 0; i < row_count; i++)
		archive_add_history(&store->archive, &rows[i]);
}

static void let_go(struct recording *recording)
{
	recording_free(recording);
	heap_shrink();
}

static void move_recordings(struct store *store, bool ending)
{
	struct recording recording;

	for (; recorder_poll(&store->recorder, ending, &recording); let_go(&recording))
		archive_add_recording(&store->archive, &recording);
	if (recorder_draft(&store->recorder, &recording)) {
		archive_add_draft(&store->archive, &recording);
		let_go(&recording);
	}
}

static void tend_archive(struct store *store, struct round *round)
{
	struct archive *archive = &store->archive;

	if (store->folder_fd >= 0 && archive_open(archive, read_clocks(round))) {
		round->news.recalled = round->news.recalled || archive_recall(archive, &store->recalled);
		move_queued(store);
	}
	if (store->recorder.tape)
		move_recordings(store, round->ending);
	archive_settle(archive, &round->latches.kept, round->has_memory ? &round->memory : NULL,
	               read_clocks(round), round->ending);

	if (archive->replaced)
		round->news.replacement =
			(struct report){ "the database was corrupt, and has been moved aside",
			                 archive->folder, 0 };
	else if (archive->database.is_new && store->had_latches)
		round->news.replacement =
			(struct report){ "the database was missing or empty", archive->folder, 0 };
	if (!round->news.trouble.what)
		round->news.trouble = archive->trouble;
}

static void tell(struct store *store, struct round *round)
{
	char *json = round->query ? archive_answer(&store->archive, round->query->query) : NULL;

	round->news.tried = round->latches.serial;
	round->news.busy_since_us = NEVER;

	pthread_mutex_lock(&store->lock);
	bool worth_waking = round->query || round->news.tried != store->news.tried ||
	                    round->news.recalled != store->news.recalled;
	store->news = round->news;
	if (round->query) {
		round->query->json = json;
		round->query->failed = !store->archive.database.sqlite;
		round->query->answered = true;
	}
	pthread_mutex_unlock(&store->lock);
	if (worth_waking)
		eventfd_write(store->news_fd, 1);
}

void *store_run(void *context)
{
	static struct round round;
	struct store *store = context;
	const struct config *config = &store->recorder.config;
	sd_id128_t boot_id;

	pthread_setname_np(pthread_self(), "bmsd-store");
	if (sd_id128_get_boot(&boot_id) >= 0 || sd_id128_randomize(&boot_id) >= 0)
		sd_id128_to_string(boot_id, round.boot_id);
	archive_init(&store->archive, config->store.directory, (int64_t)config->store.max_mb * 1000000,
	             read_clocks(&round).monotonic_ms);

	do {
		wait_for_round(store, &round);
		round.news.trouble = claim_folder(store);
		if (store->folder_fd >= 0) {
			round.news.trouble = save_latches(store, &round);
			if (!store->config_copied && round.news.saved)
				in_use_save_for_good(config);
			store->config_copied = round.news.saved;
			tend_archive(store, &round);
		}
		tell(store, &round);
	} while (!round.ending);

	archive_close(&store->archive);
	fd_close(&store->folder_fd);

	pthread_mutex_lock(&store->lock);
	store->ended = true;
	pthread_cond_signal(&store->work);
	pthread_mutex_unlock(&store->lock);
	return NULL;
}
