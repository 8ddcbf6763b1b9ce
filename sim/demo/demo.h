/* `bms-sim demo`: the real bmsd, a simulated pack and a private bus, until Ctrl-C or SIGTERM. */
#pragma once

#include "lib/config/config.h"

/* Points the configuration at the simulator. dir may be NULL. Returns the exit code. */
int demo_run(struct config *config, const char *dir, bool headless);
