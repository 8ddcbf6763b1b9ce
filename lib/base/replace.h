/* Writing a file so that a power cut leaves the old one or the new. Failures are negative errnos. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

#include "lib/base/macros.h"

/* So that a slip of the hand loses nothing: whether it is missing, empty, or has `mark` in its first line or
 * two. */
MUST_CHECK bool file_may_be_replaced(const char *path, const char *mark);

/*
 * A link is followed, and nobody gains access. The owner stays, unless `mode` makes the text a secret.
 * Redirected output, a pipe, a device or a link to nothing is written to in place.
 */
MUST_CHECK int file_replace(const char *path, const char *text, mode_t mode);
int sync_folder_of(const char *path);
