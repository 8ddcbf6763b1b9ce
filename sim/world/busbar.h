/* Several packs' terminals, joined. Whatever load or charger any of them is given is on them all. */
#pragma once

#include "sim/world/world.h"

/* Finds the one voltage at which the currents add up, and refreshes each world with it. */
void busbar_solve(struct world *const *worlds, unsigned count);
