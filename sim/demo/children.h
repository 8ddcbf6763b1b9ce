/* The demo's processes. Each ends with the demo, whatever ends that. */
#pragma once

#include <sys/types.h>

#include "lib/base/macros.h"

/* Says what failed, if the result is negative, and returns it. */
int explain(int result, const char *doing, const char *what);

/* As fork(). */
pid_t child_fork(void);

/* output_fd: for its standard output, or -1 for the log. */
MUST_CHECK int child_spawn(const char *const *command, const char *log, int output_fd, pid_t *ret);

/* Kills it, and waits for it. 0 is none. */
void child_end(pid_t pid);

/* A loopback port, kept for a child across its restarts until the demo ends. */
MUST_CHECK int child_reserve_port(int32_t *ret);

#define LOOPBACK "127.0.0.1"
