#include "daemon/keeping.h"

#include "daemon/hub.h"
#include "lib/base/system.h"

/* A client waits 10 s for its answer. */
#define SLOW_US (5 * US_PER_S)
#define SLOW_WORDS "the disk has not answered for 5 s"

void keeping_listen(struct hub *hub)
{
	struct keeping *keeping = &hub->keeping;
	const struct store_news *news = &keeping->news;

	keeping->news = store_news(keeping->store);
	keeping->slow = news->busy_since_us != NEVER && monotonic_us() - news->busy_since_us > SLOW_US;
	hub->reports[FAULT_STORE_FAILED] =
		keeping->slow ? (struct report){ SLOW_WORDS, hub->config->store.directory, 0 }
			      : news->trouble;
	hub->reports[FAULT_STORE_REPLACED] = news->replacement;
}

void keeping_recall(struct hub *hub)
{
	struct keeping *keeping = &hub->keeping;
	struct request recall = { .kind = REQUEST_RECALL, .memory = &keeping->store->recalled };

	if (keeping->news.recalled && !keeping->recall_sent)
		keeping->recall_sent = control_request(hub->control, recall, NULL) >= 0;
}

bool keeping_is_saved(const struct hub *hub)
{
	struct kept kept = kept_of(&hub->snapshot->core);

	return store_has(hub->keeping.store, &kept) &&
	       hub->keeping.news.saved == hub->keeping.store->latches.serial;
}

void keeping_pass_on(struct hub *hub)
{
	struct keeping *keeping = &hub->keeping;
	struct kept kept = kept_of(&hub->snapshot->core);

	store_remember(keeping->store, hub->snapshot);
	keeping->serial = store_keep(keeping->store, &kept);
}

void keeping_add_history(struct hub *hub)
{
	struct keeping *keeping = &hub->keeping;
	int64_t now_ms = (int64_t)(monotonic_us() / US_PER_MS);

	if (history_gather(&keeping->row, hub->status, now_ms)) {
		store_add_history(keeping->store, &keeping->row);
		keeping->row = (struct history_row){ .first_ms = now_ms, .last_ms = now_ms };
	}
}

bool keeping_is_settled(const struct keeping *keeping, uint64_t serial, struct report *ret_failure)
{
	const struct store_news *news = &keeping->news;

	*ret_failure = news->saved >= serial   ? (struct report){ 0 }
	               : news->tried >= serial ? news->trouble
	                                       : (struct report){ .what = SLOW_WORDS };
	return news->tried >= serial || keeping->slow;
}
