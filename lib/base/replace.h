/* Writing a file so that a power cut leaves the old one or the new. Failures are negative errnos. */
#pragma once

#include <sys/types.h>

#include "lib/base/macros.h"

/* A link is followed. A pipe, a device or a link to nothing is written to in place. */
MUST_CHECK int file_replace(const char *path, const char *text, mode_t mode);
int sync_folder_of(const char *path);
