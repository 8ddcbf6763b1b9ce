/* The LMT01, whose reading is the number of pulses in a burst, on a counter of the kernel's. */
#pragma once

#include "lib/hal/attribute.h"

/*
 * Watches the running count for one whole burst, which blocks for some 200 ms. -ENODATA if there are no
 * pulses, -ERANGE if no temperature gives that many, -ETIME if no burst could be told from its neighbours.
 */
MUST_CHECK int lmt01_read(struct attribute *count, double *ret_mdegc);

/* Between the datasheet's typical counts: its linear formula reads over a degree high in the cold. */
double lmt01_mdegc(double pulses);
