/* What the status comes to in SunSpec's terms. */
#pragma once

#include "daemon/modbus/orders.h"
#include "daemon/modbus/sunspec/points.h"
#include "daemon/publish/nameplate.h"
#include "lib/status/status.h"

struct sunspec {
	int factors[SCALE_COUNT]; /* clients may keep them, so a reload changes none */
	int32_t current_sign, address;
	uint16_t inverter_state; /* as last written; 0 if never */
};

struct sunspec_view {
	const struct sunspec *sunspec;
	const struct status *status;
	struct nameplate nameplate;
	bool may_write;
};

#define SOURCE_UNKNOWN INT64_MIN

struct sources {
	int64_t numbers[SOURCE_COUNT];
	const char *texts[SOURCE_COUNT];
};

/* All but those that depend on the model or the cell. */
void sources_gather(const struct sunspec_view *view, struct sources *ret);

/* index: from 0. */
void sources_take_cell(struct sources *sources, const struct status *status, unsigned index);
