/* Starting a thread that paging cannot hold up. */
#pragma once

#include <pthread.h>

#include "lib/base/macros.h"

/* Its stack is locked in memory where that is allowed, so keep it small. */
MUST_CHECK int thread_start(pthread_t *ret, size_t stack_bytes, void *(*run)(void *), void *context);
