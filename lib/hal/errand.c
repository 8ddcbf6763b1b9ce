/* Errands on the real clock: a thread each, so that one which hangs holds up no other. */
#include "lib/hal/errand.h"

#include "lib/base/system.h"
#include "lib/base/thread.h"
#include "lib/hal/backend.h"

/* Below the control thread, but a pulse counter must be read on time. */
#define PRIORITY 30
#define STACK_BYTES ((size_t)128 * 1024)
#define FINISH_WITHIN_S 1

static void *run(void *context)
{
	struct errand *errand = context;

	pthread_setname_np(pthread_self(), "bmsd-sensor");
	pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){ PRIORITY });
	while (!atomic_load(&errand->ending)) {
		if (sem_wait(&errand->go) < 0 || !atomic_load(&errand->busy))
			continue;
		errand->run(errand);
		atomic_store(&errand->busy, false);
	}
	return NULL;
}

int real_errand_start(struct hal *hal, struct errand *errand)
{
	(void)hal;
	if (!errand->has_thread) {
		sem_init(&errand->go, 0, 0);
		int result = thread_start(&errand->thread, STACK_BYTES, run, errand);
		if (result < 0)
			return result;
		errand->has_thread = true;
	}
	atomic_store(&errand->busy, true);
	return sem_post(&errand->go) < 0 ? -errno : 0;
}

bool real_errand_busy(struct hal *hal, struct errand *errand)
{
	(void)hal;
	return atomic_load(&errand->busy);
}

void errand_finish(struct errand *errand)
{
	struct timespec deadline;

	if (!errand->has_thread)
		return;
	atomic_store(&errand->ending, true);
	sem_post(&errand->go);

	clock_gettime(CLOCK_REALTIME, &deadline);
	deadline.tv_sec += FINISH_WITHIN_S;
	if (pthread_timedjoin_np(errand->thread, NULL, &deadline) != 0)
		pthread_detach(errand->thread);
	errand->has_thread = false;
}
