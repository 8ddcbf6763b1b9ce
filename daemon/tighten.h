/* Manual mode may make a limit tighter, and never looser. Pure. */
#pragma once

#include "afe/afe.h"

/* Takes each of these trips that is tighter, and leaves a sound configuration. Appends the rest to `ignored`.
 */
void tighten_limits(struct config *config, const struct afe_trips *asked, char *ignored, size_t size);
