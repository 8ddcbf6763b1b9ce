/* How the control thread and the main thread talk, without either ever waiting for the other. */
#pragma once

#include <stdatomic.h>

#include "daemon/control/snapshot.h"

/* A triple buffer: the writer always has a slot to fill, and the reader keeps one until it asks again. */
struct snapshot_box {
	struct snapshot slots[3];
	unsigned writing, reading;
	atomic_uint waiting; /* the third slot, and a flag if it is unread */
};

void snapshot_box_init(struct snapshot_box *box, const struct snapshot *first);
void snapshot_box_put(struct snapshot_box *box, const struct snapshot *snapshot);

/* The newest. It stays as it is until the next call. */
const struct snapshot *snapshot_box_get(struct snapshot_box *box);

#define REQUESTS_MAX 32

/* A ring in which each request is pushed, served, and collected with its result. All zeros is empty. */
struct request_queue {
	struct queued_request {
		struct request request;
		enum request_result result;
		void *token; /* the asker's own */
	} slots[REQUESTS_MAX];
	atomic_uint pushed, served;
	unsigned taken, collected;
};

/* For the main thread. Each is false if it could not. */
MUST_CHECK bool request_queue_push(struct request_queue *queue, struct request request, void *token);
MUST_CHECK bool request_queue_collect(struct request_queue *queue, struct queued_request *ret);

static inline unsigned request_queue_room(const struct request_queue *queue)
{
	return REQUESTS_MAX - (atomic_load(&queue->pushed) - queue->collected);
}

/* For the control thread: take requests until NULL, fill in their results, and then let them be collected. */
struct queued_request *request_queue_take(struct request_queue *queue);
void request_queue_finish(struct request_queue *queue);

/* The gauge, while a client has it. The transfer belongs to the control thread from ASKED until it is DONE.
 */
struct gauge_loan {
	atomic_bool lent;
	_Atomic enum loan_stage {
		LOAN_IDLE,
		LOAN_ASKED,
		LOAN_DONE
	} stage;
	struct gauge_transfer transfer;
	int result;
};
