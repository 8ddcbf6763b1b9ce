/* Keeping in memory whatever a cycle may need, so that no disk can delay one. */
#pragma once

#include "lib/record/tape.h"

/* Call before any thread starts. False if it is not allowed. */
bool resident_lock(const struct tape *tape);
