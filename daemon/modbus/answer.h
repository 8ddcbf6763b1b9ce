/* Answers one whole Modbus request from the status. */
#pragma once

#include <modbus.h>

#include "lib/status/status.h"

/* Returns 0, or a negative errno if the answer could not be sent. */
MUST_CHECK int modbus_answer(modbus_t *modbus, const struct status *status, const uint8_t *request,
                             size_t length);
