/* What the status comes to in SunSpec's terms. */
#pragma once

#include "daemon/modbus/sunspec/sunspec.h"

#define SOURCE_UNKNOWN INT64_MIN

struct sources {
	int64_t numbers[SOURCE_COUNT];
	const char *texts[SOURCE_COUNT];
};

/* All but those that depend on the model or the cell. */
void sources_gather(const struct sunspec_view *view, struct sources *ret);

/* index: from 0. */
void sources_take_cell(struct sources *sources, const struct status *status, unsigned index);
