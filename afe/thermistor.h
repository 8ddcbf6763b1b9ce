/* NTC thermistors. */
#pragma once

#include "lib/core/sample.h"

/* The Semitec 103AT, by its table. A resistance that only an open or shorted wire explains is
 * QUALITY_IMPOSSIBLE. */
struct measurement thermistor_103at_mdegc(double ohm);

/* Any other, by its resistance at 25 degrees and its beta. */
struct measurement thermistor_beta_mdegc(double ohm, double nominal_ohm, double beta_k);
