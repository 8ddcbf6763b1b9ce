/* The pack as SunSpec's registers. Pure. bmsd-sunspec(7) is the manual. */
#pragma once

#include "daemon/modbus/orders.h"
#include "daemon/modbus/sunspec/sources.h"

struct sunspec sunspec_of(const struct config *config);

/* As map_read() and map_write(). */
MUST_CHECK bool sunspec_read(const struct sunspec_view *view, unsigned address, unsigned count,
                             uint16_t *ret);
MUST_CHECK enum write_verdict sunspec_write(unsigned address, uint16_t value, struct orders *orders);
