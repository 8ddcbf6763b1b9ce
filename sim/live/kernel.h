/* `bms-sim kernel`: the simulated board behind real /dev/i2c-N and /dev/gpiochipN, until SIGTERM. */
#pragma once

#include "lib/config/config.h"

/* Returns the exit code. */
int kernel_run(const struct config *config);
