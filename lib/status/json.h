/* The status as JSON. What is unknown is null. */
#pragma once

#include <jansson.h>

#include "lib/status/status.h"

/* Only the keys in a NULL-ended list, or all if there is no list. The caller owns the result. */
json_t *status_to_json(const struct status *status, const char *const *keys);

/* For json_dump*(): 25.1 stays 25.1. */
#define JSON_SHORT_REALS JSON_REAL_PRECISION(10)
