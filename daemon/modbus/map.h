/* Our own register map, as the table of values lays it out. bmsd-modbus(7) is the manual. */
#pragma once

#include "lib/status/status.h"

/* Raised when registers are added. None is ever moved or given another meaning. */
#define MAP_VERSION 3

/* Fills count registers from address on. False if any of them is outside the map. */
MUST_CHECK bool map_read(const struct status *status, unsigned address, unsigned count, uint16_t *ret);
