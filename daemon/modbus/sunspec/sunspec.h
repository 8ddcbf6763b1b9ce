/* The pack as SunSpec's registers. Pure. bmsd-sunspec(7) is the manual. */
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

struct sunspec sunspec_of(const struct config *config);

struct sunspec_view {
	const struct sunspec *sunspec;
	const struct status *status;
	struct nameplate nameplate;
	bool may_write;
};

/* As map_read() and map_write(). */
MUST_CHECK bool sunspec_read(const struct sunspec_view *view, unsigned address, unsigned count,
                             uint16_t *ret);
MUST_CHECK enum write_verdict sunspec_write(unsigned address, uint16_t value, struct orders *orders);
