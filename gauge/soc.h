/* The state of charge: the gauge chip's while it is well, and otherwise counted on from the last known. Pure.
 */
#pragma once

#include "gauge/bq34z100.h"
#include "lib/core/readings.h"

enum soc_source {
	SOC_UNKNOWN,
	SOC_COUNTED, /* from a guess by voltage, or from the gauge's last value */
	SOC_GAUGE,
};

struct soc {
	enum soc_source source;
	int32_t full_mah;
	int64_t remaining_nc;
	int64_t counted_nc; /* the front end's count at the last step */
};

void soc_step(struct soc *soc, const struct config *config, const struct readings *readings,
              const struct gauge_values *gauge, int64_t counted_nc);

/* Only with a source. */
int32_t soc_permille(const struct soc *soc);
int32_t soc_remaining_mah(const struct soc *soc);

#define NC_PER_MAH INT64_C(3600000000)
