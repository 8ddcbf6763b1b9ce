/* Descriptors, memory and the clock, with scope-bound clean-up for use with CLEANUP(). */
#pragma once

#include <errno.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "lib/base/macros.h"

static inline void fd_close(int *fd)
{
	if (*fd >= 0)
		close(*fd);
	*fd = -1;
}

/* Hands a descriptor over, leaving -1 behind for fd_close() to ignore. */
static inline int fd_take(int *fd)
{
	int taken = *fd;

	*fd = -1;
	return taken;
}

static inline void memory_free(void *pointer)
{
	free(*(void **)pointer);
}

static inline uint64_t monotonic_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * US_PER_S + (uint64_t)now.tv_nsec / 1000;
}

/* Since 1970. It may jump, so nothing is timed by it. */
static inline int64_t calendar_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static inline struct timespec timespec_of_us(uint64_t us)
{
	return (struct timespec){ .tv_sec = (time_t)(us / US_PER_S),
		                  .tv_nsec = (long)(us % US_PER_S * 1000) };
}

/* At least this long, whatever signals come. */
static inline void sleep_us(uint64_t us)
{
	struct timespec left = timespec_of_us(us);

	while (nanosleep(&left, &left) < 0 && errno == EINTR)
		continue;
}
