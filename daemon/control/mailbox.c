#include "daemon/control/mailbox.h"

#define UNREAD 4U

_Static_assert((REQUESTS_MAX & (REQUESTS_MAX - 1)) == 0, "the counters wrap at a power of two");

void snapshot_box_init(struct snapshot_box *box, const struct snapshot *first)
{
	box->reading = 0;
	box->writing = 1;
	atomic_init(&box->waiting, 2);
	box->slots[box->reading] = *first;
}

void snapshot_box_put(struct snapshot_box *box, const struct snapshot *snapshot)
{
	box->slots[box->writing] = *snapshot;
	box->writing = atomic_exchange(&box->waiting, box->writing | UNREAD) & ~UNREAD;
}

const struct snapshot *snapshot_box_get(struct snapshot_box *box)
{
	if (atomic_load(&box->waiting) & UNREAD)
		box->reading = atomic_exchange(&box->waiting, box->reading) & ~UNREAD;
	return &box->slots[box->reading];
}

bool request_queue_push(struct request_queue *queue, struct request request, void *token)
{
	unsigned pushed = atomic_load(&queue->pushed);

	if (!request_queue_room(queue))
		return false;
	queue->slots[pushed % REQUESTS_MAX] = (struct queued_request){ .request = request, .token = token };
	atomic_store(&queue->pushed, pushed + 1);
	return true;
}

bool request_queue_collect(struct request_queue *queue, struct queued_request *ret)
{
	if (queue->collected == atomic_load(&queue->served))
		return false;
	*ret = queue->slots[queue->collected++ % REQUESTS_MAX];
	return true;
}

struct queued_request *request_queue_take(struct request_queue *queue)
{
	return queue->taken == atomic_load(&queue->pushed) ? NULL
	                                                   : &queue->slots[queue->taken++ % REQUESTS_MAX];
}

void request_queue_finish(struct request_queue *queue)
{
	atomic_store(&queue->served, queue->taken);
}
