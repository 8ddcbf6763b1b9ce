/* Leaving the pack safe without a running cycle: 'bmsd --safe-state' and 'bmsd --ship'. */
#pragma once

#include "daemon/control/switches.h"

/* Finds some configuration that leads to the switches, whatever has become of the file. */
MUST_CHECK bool ending_find_config(const char *path, bool (*read_config)(const char *, struct config *),
                                   struct config *ret);

/* Each says how it went, and returns the exit code. */
int ending_make_safe(const char *path, struct config *config, struct hal *hal);
int ending_ship(struct config *config, struct hal *hal);
int ending_conclude(int result, struct safe_state state);
