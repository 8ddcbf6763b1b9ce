/* The control thread. It owns the chips, and neither logs nor waits for another thread. */
#pragma once

#include <pthread.h>

#include "daemon/control/cycle.h"
#include "daemon/control/mailbox.h"

struct control {
	struct config config; /* these two are the thread's alone */
	struct cycle cycle;
	struct snapshot_box snapshots;
	struct request_queue requests;
	struct gauge_loan loan;
	int wake_fd; /* to the thread */
	int loan_fd; /* likewise, but for no cycle */
	int news_fd; /* from it: readable after each cycle and each such transfer */
	atomic_bool stopping;
	bool hurried;   /* the last cycle was called for at once after the one before */
	bool real_time; /* whether it was given that priority */
	pthread_t thread;
};

/* hal and tape must outlive the thread. */
MUST_CHECK int control_start(struct control *control, const struct config *config, struct hal *hal,
                             const struct kept *kept, struct tape *tape);

/* Ends the thread, and leaves the pack in the safe state. */
struct safe_state control_stop(struct control *control);

/* Collect the result from control->requests. -EBUSY if too many are waiting. */
MUST_CHECK int control_request(struct control *control, struct request request, void *token);

/* Has the loan's transfer made, between two cycles. Its stage must be idle. */
void control_carry(struct control *control);
