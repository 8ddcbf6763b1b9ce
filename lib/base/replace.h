/* Writing a file so that a power cut leaves the old one or the new. Failures are negative errnos. */
#pragma once

#include <sys/types.h>

#include "lib/base/macros.h"

/* A link, a pipe or a device is written to in place, with no such promise. */
MUST_CHECK int file_replace(const char *path, const char *text, mode_t mode);
int sync_folder_of(const char *path);
