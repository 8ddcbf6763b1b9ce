/* Our own register map, as the table of published values lays it out. bmsd-modbus(7) is the manual. */
#pragma once

#include "daemon/modbus/orders.h"
#include "lib/status/values.h"

/* Raised when registers are added. None is ever moved or given another meaning. */
#define MAP_VERSION 5

#define MAP_CLEAR 900     /* a fault's bit plus 1, or: */
#define MAP_CLEAR_ALL 255 /* every one that is latched */
#define MAP_PATHS 901     /* one for each path */

/* Fills count registers from address on. False if any of them is outside the map. */
MUST_CHECK bool map_read(const struct status *status, unsigned address, unsigned count, uint16_t *ret);

/* Adds what one register of a write asks for. */
MUST_CHECK enum write_verdict map_write(unsigned address, uint16_t value, struct orders *orders);

/* How many items a list has registers for. */
unsigned map_list_room(const struct value_def *def);
