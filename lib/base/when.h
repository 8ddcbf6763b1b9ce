/* Times as people type them. */
#pragma once

#include <stdbool.h>

#include "lib/base/macros.h"

/* "250ms", "1.5s", "2m", "3h" or "7d", up to ten years. */
MUST_CHECK bool when_parse_span(const char *text, uint64_t *ret_us);

/*
 * A span, which counts back from now; or "2026-03-01", with " 14:30" or " 14:30:15" if need be. That is local
 * time, unless a 'Z' follows. Both numbers are milliseconds since 1970.
 */
MUST_CHECK bool when_parse_moment(const char *text, int64_t now_ms, int64_t *ret_ms);
