/*
 * Work that may block, done beside the control thread, which only starts it and looks whether it has ended.
 * Whatever `run` touches is its own from hal_errand_start() until hal_errand_busy() is false.
 */
#pragma once

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

#include "lib/hal/hal.h"

struct errand {
	void (*run)(struct errand *errand);

	/* The back end's. All zeros to begin with. */
	bool has_thread;
	pthread_t thread;
	sem_t go;
	atomic_bool busy, ending;
	uint64_t ends_us; /* in virtual time */
};

MUST_CHECK static inline int hal_errand_start(struct hal *hal, struct errand *errand)
{
	return hal->ops->errand_start(hal, errand);
}

static inline bool hal_errand_busy(struct hal *hal, struct errand *errand)
{
	return hal->ops->errand_busy(hal, errand);
}

/* Gives up on one that hangs, so the errand must stay where it is until the program ends. */
void errand_finish(struct errand *errand);
