/* The status as the variables of a UPS. Pure. bmsd-nut(7) is the manual. */
#pragma once

#include "daemon/publish/nameplate.h"
#include "lib/status/status.h"

#define NUT_VARIABLES_MAX 32
#define NUT_VALUE_MAX 128

/* Each has the same place every time. */
struct nut_variables {
	bool stale;
	size_t count;
	struct nut_variable {
		const char *name;
		char value[NUT_VALUE_MAX]; /* empty if it is unknown */
	} each[NUT_VARIABLES_MAX];
};

void nut_variables_of(const struct config *config, const struct status *status, struct nut_variables *ret);

/* Room for every variable, with each character escaped. */
#define NUT_LINES_MAX ((size_t)NUT_VARIABLES_MAX * (2 * NUT_VALUE_MAX + 48))

/* The driver protocol's lines that bring upsd from `before` to `now`. before: NULL if it knows nothing. */
void nut_write_changes(const struct nut_variables *before, const struct nut_variables *now,
                       char ret[NUT_LINES_MAX]);
