/* A pseudo-terminal, raw and at 9600 baud. */
#pragma once

#include <stddef.h>

#include "lib/base/macros.h"

struct pty {
	char path[64];
	int master_fd;
	int slave_fd; /* kept open, or the master would hang up between users */
};

/* The descriptors stay open until the program ends. */
MUST_CHECK int pty_open(struct pty *ret);

/* To whoever has the path open. As on a wire, what nobody reads is lost. */
void pty_send(const struct pty *pty, const void *bytes, size_t count);
