/* Runs a scenario file in virtual time. bms-sim(1) gives the format. */
#pragma once

#include "sim/scenario/actions.h"

/* Says on standard output that it held, or on standard error what did not. */
enum outcome scenario_run(const char *path);
