/* A serial port for Modbus-RTU, as a server or as a master. */
#pragma once

#include <modbus.h>

#include "lib/config/config.h"

/* Returns what went wrong, if anything; then with an error, ENOTTY for the RS-485 mode. End *ret either way.
 */
MUST_CHECK struct report modbus_open_line(const struct rtu_config *config, modbus_t **ret);

void modbus_end(modbus_t **modbus);
