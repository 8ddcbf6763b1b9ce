/* Finds what was installed with bms-sim, by way of its own path, so that any prefix works. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

#include "lib/base/macros.h"

/* relative: from the prefix, as in "bin/bmsd". */
void installed_path(const char *relative, char ret[PATH_MAX]);

/* If there is none of that name, `why` lists those that there are. */
MUST_CHECK bool installed_profile(const char *name, char ret[PATH_MAX], char *why, size_t why_size);

/* The name of each in turn, round and round; empty if there is none. */
void installed_profile_in_turn(uint64_t turn, char ret[NAME_MAX + 1]);
