/* The Semitec 103AT. */
#pragma once

#include "lib/core/sample.h"

/* A resistance that only an open or shorted wire explains is QUALITY_IMPOSSIBLE. */
struct measurement thermistor_103at_mdegc(double ohm);
