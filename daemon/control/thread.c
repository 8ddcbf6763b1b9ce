#include "daemon/control/thread.h"

#include <errno.h>
#include <poll.h>
#include <sys/eventfd.h>

#include "lib/base/system.h"
#include "lib/base/thread.h"

/* Below the kernel's interrupt threads, at 50, which carry our transfers. */
#define PRIORITY 40

/* It is all locked in memory. 306 cells need a third, and test_campaign.py fits the emulators in too. */
#define STACK_BYTES ((size_t)128 * 1024)

/* However fast edges or requests come, a real-time thread must leave the CPU and the bus some rest. */
#define REST_US (2 * US_PER_MS)

static void serve_borrower(struct control *control)
{
	struct gauge_loan *loan = &control->loan;

	if (atomic_load(&loan->stage) != LOAN_ASKED || !cycle_has_room(&control->cycle, monotonic_us()))
		return;
	loan->result = bq34z100_carry(&control->cycle.gauge, &loan->transfer);
	atomic_store(&loan->stage, LOAN_DONE);
	eventfd_write(control->news_fd, 1);
}

/* Returns whether a cycle is wanted, and not only a transfer to the gauge. */
static bool wait_for_work(struct control *control)
{
	struct pollfd sources[] = {
		{ .fd = control->wake_fd, .events = POLLIN },
		{ .fd = control->cycle.afe->hint_fd, .events = POLLIN },
		{ .fd = control->loan_fd, .events = POLLIN },
	};
	uint64_t due_us = cycle_due_us(&control->cycle), now_us = monotonic_us();
	struct timespec timeout = timespec_of_us(due_us > now_us ? due_us - now_us : 0);
	eventfd_t count;

	if (ppoll(sources, ARRAY_LEN(sources), &timeout, NULL) > 0 && sources[0].revents)
		eventfd_read(control->wake_fd, &count);
	if (sources[2].revents)
		eventfd_read(control->loan_fd, &count);
	if (sources[2].revents && !sources[0].revents && !sources[1].revents)
		return false;

	/* One early call may be a trip. Only a second in a row is a flood. */
	bool was_hurried = control->hurried;
	control->hurried = monotonic_us() - now_us < REST_US && now_us + REST_US < due_us;
	if (control->hurried && was_hurried)
		sleep_us(REST_US);
	return true;
}

static void *run(void *context)
{
	struct control *control = context;
	struct queued_request *queued;

	while (!atomic_load(&control->stopping)) {
		while ((queued = request_queue_take(&control->requests)))
			queued->result = cycle_request(&control->cycle, queued->request);
		cycle_run(&control->cycle, monotonic_us());

		/* In this order, so that a client who has its answer also reads the effect. */
		snapshot_box_put(&control->snapshots, &control->cycle.state);
		request_queue_finish(&control->requests);
		eventfd_write(control->news_fd, 1);

		control->cycle.gauge.lent = atomic_load(&control->loan.lent);
		cycle_idle(&control->cycle);
		do
			serve_borrower(control);
		while (!wait_for_work(control));
	}
	return NULL;
}

static int start_thread(struct control *control)
{
	int result = thread_start(&control->thread, STACK_BYTES, run, control);
	if (result < 0)
		return result;

	pthread_setname_np(control->thread, "bmsd-control");
	control->real_time =
		pthread_setschedparam(control->thread, SCHED_FIFO, &(struct sched_param){ PRIORITY }) == 0;
	return 0;
}

int control_start(struct control *control, const struct config *config, struct hal *hal,
                  const struct kept *kept, struct tape *tape)
{
	CLEANUP(fd_close) int wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	CLEANUP(fd_close) int news_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	CLEANUP(fd_close) int loan_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (wake_fd < 0 || news_fd < 0 || loan_fd < 0)
		return -errno;

	*control = (struct control){
		.config = *config, .wake_fd = wake_fd, .news_fd = news_fd, .loan_fd = loan_fd
	};
	int result = cycle_init(&control->cycle, &control->config, hal, HAL_EXCLUSIVE, kept);
	if (result < 0)
		return result;
	control->cycle.tape = tape;
	cycle_load_model(&control->cycle);
	snapshot_box_init(&control->snapshots, &control->cycle.state);

	result = start_thread(control);
	if (result < 0) {
		cycle_finish(&control->cycle);
		return result;
	}
	fd_take(&wake_fd);
	fd_take(&news_fd);
	fd_take(&loan_fd);
	return 0;
}

struct safe_state control_stop(struct control *control)
{
	atomic_store(&control->stopping, true);
	eventfd_write(control->wake_fd, 1);
	pthread_join(control->thread, NULL);

	fd_close(&control->wake_fd);
	fd_close(&control->news_fd);
	fd_close(&control->loan_fd);
	return cycle_finish(&control->cycle);
}

int control_request(struct control *control, struct request request, void *token)
{
	if (atomic_load(&control->stopping) || !request_queue_push(&control->requests, request, token))
		return -EBUSY;
	eventfd_write(control->wake_fd, 1);
	return 0;
}

void control_carry(struct control *control)
{
	atomic_store(&control->loan.stage, LOAN_ASKED);
	eventfd_write(control->loan_fd, 1);
}
