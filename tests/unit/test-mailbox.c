/* The two threads' mailboxes, under ThreadSanitizer too. */
#include <pthread.h>
#include <sched.h>

#include "daemon/control/mailbox.h"
#include "tests/unit/support.h"

#define ROUNDS 5000

static struct snapshot_box box;
static struct request_queue queue;

static void *write_snapshots(void *unused)
{
	static struct snapshot snapshot;

	while (++snapshot.cycles <= ROUNDS) {
		snapshot.soc.stored.remaining_nc = (int64_t)snapshot.cycles;
		snapshot_box_put(&box, &snapshot);
	}
	return unused;
}

static void a_snapshot_is_whole_and_never_older_than_the_last(void **state)
{
	static const struct snapshot first;
	pthread_t writer;

	snapshot_box_init(&box, &first);
	assert_int_equal(pthread_create(&writer, NULL, write_snapshots, NULL), 0);
	for (uint64_t last = 0; last < ROUNDS; sched_yield()) {
		const struct snapshot *snapshot = snapshot_box_get(&box);

		assert_true(snapshot->cycles >= last);
		assert_int_equal(snapshot->soc.stored.remaining_nc, snapshot->cycles);
		last = snapshot->cycles;
	}
	pthread_join(writer, NULL);
}

static void *serve_requests(void *unused)
{
	for (unsigned served = 0; served < ROUNDS; sched_yield()) {
		for (struct queued_request *queued; (queued = request_queue_take(&queue)); served++)
			queued->result = queued->request.fault % 2 ? REQUEST_CAUSE_REMAINS : REQUEST_DONE;
		request_queue_finish(&queue);
	}
	return unused;
}

static void requests_are_bounded_and_answered_in_order(void **state)
{
	struct queued_request served;
	unsigned pushed = 0;
	pthread_t server;

	while (request_queue_push(&queue, (struct request){ .fault = pushed % FAULT_COUNT }, NULL))
		pushed++;
	assert_int_equal(pushed, REQUESTS_MAX);
	assert_false(request_queue_collect(&queue, &served));

	assert_int_equal(pthread_create(&server, NULL, serve_requests, NULL), 0);
	for (unsigned collected = 0; collected < ROUNDS; sched_yield()) {
		if (pushed < ROUNDS)
			pushed += request_queue_push(&queue,
			                             (struct request){ .fault = pushed % FAULT_COUNT }, NULL);
		if (request_queue_collect(&queue, &served)) {
			assert_int_equal(served.request.fault, collected++ % FAULT_COUNT);
			assert_int_equal(served.result, served.request.fault % 2);
		}
	}
	pthread_join(server, NULL);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_snapshot_is_whole_and_never_older_than_the_last),
		cmocka_unit_test(requests_are_bounded_and_answered_in_order),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
