/* Several packs' terminals, joined. A current or a charger that any is given is on them all; load.ohm is not.
 */
#pragma once

#include "sim/world/world.h"

/* Finds the one voltage at which the currents add up, and refreshes each world with it. */
void busbar_solve(struct world *const *worlds, unsigned count);
