/* A random scenario, as text. The same seed and configuration always give the same one. */
#pragma once

#include "lib/config/config.h"

/* pack_line: its first line, which names config. The caller frees the result; NULL if memory ran out. */
char *story_write(const char *pack_line, const struct config *config, uint64_t seed, uint64_t *ret_ms);
