/* The main thread's dealings with the store: what goes to it, and what is published of how it fares. */
#pragma once

#include "daemon/store/store.h"

struct hub;

struct keeping {
	struct store *store;
	struct store_news news;
	uint64_t serial; /* that has the latches and holds of the newest snapshot */
	bool slow, recall_sent;
	struct history_row row;
};

/* Before each status is composed; and after it has been logged. */
void keeping_listen(struct hub *hub);
void keeping_add_history(struct hub *hub);

/* Likewise, for a pack's memory and its latches. */
void keeping_recall(struct hub *hub);
void keeping_pass_on(struct hub *hub);

/* Whether the latches and holds of the newest snapshot are on the disk. */
bool keeping_is_saved(const struct hub *hub);

/* Whether it is known by now if a serial is on the disk. If it is not there, *ret_failure says why. */
bool keeping_is_settled(const struct keeping *keeping, uint64_t serial, struct report *ret_failure);
