/* Finds what was installed with this program, by way of its own path, so that any prefix works. */
#pragma once

#include <limits.h>

/* relative: from the prefix, as in "bin/bmsd". */
void installed_path(const char *relative, char ret[PATH_MAX]);
