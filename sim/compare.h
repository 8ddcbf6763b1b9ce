/* bms-sim replay: sets what a recording's core decided beside what this one does. */
#pragma once

#include "sim/scenario/actions.h"

/* other may be NULL. OUTCOME_BROKE if any decision differs. */
enum outcome compare_with_recording(const char *path, const struct config *other);
enum outcome compare_with_json(const char *name, const json_t *recording, const struct config *other);
