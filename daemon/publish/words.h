/* Faults and their effects in plain words: the place, the value, the limit, the consequence, the next step.
 */
#pragma once

#include <stddef.h>

#include "daemon/control/snapshot.h"

/* Each appends to the string in text. */
void word_report(const struct report *report, char *text, size_t size);
void word_trip(const struct snapshot *snapshot, enum fault fault, const struct trip *trip, char *text,
               size_t size);

/* Why a path is not in service; nothing if it is. text must be empty. */
void word_path(const struct snapshot *snapshot, enum path path, char *text, size_t size);

/* What sets a limit now. */
void word_current_limit(const struct core *core, enum path path, char *text, size_t size);
void word_voltage_limit(const struct core *core, enum path path, char *text, size_t size);
