/* The installed profiles. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

#include "lib/base/macros.h"
#include "lib/base/prefix.h"

/* If there is none of that name, `why` lists those that there are. */
MUST_CHECK bool installed_profile(const char *name, char ret[PATH_MAX], char *why, size_t why_size);

/* The name of each pack's in turn, round and round; empty if there is none. */
void installed_profile_in_turn(uint64_t turn, char ret[NAME_MAX + 1]);
