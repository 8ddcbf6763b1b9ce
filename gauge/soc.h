/* The state of charge: the gauge chip's while it is well, and otherwise counted on from the last known. Pure.
 */
#pragma once

#include "gauge/bq34z100.h"
#include "lib/core/core.h"

enum soc_source {
	SOC_UNKNOWN,
	SOC_COUNTED, /* from a guess by voltage, or from the gauge's last value */
	SOC_GAUGE,
};

struct stored_charge {
	int32_t full_mah; /* 0: nothing was stored */
	int64_t remaining_nc;
};

struct soc {
	struct stored_charge
		stored; /* by an earlier run, until the first readings have been held against it */
	enum soc_source source;
	int32_t full_mah;
	int64_t remaining_nc;
	int64_t counted_nc; /* the front end's count at the last step */
	bool full;          /* the last charge ended by its tail current, and has been taken for 100 % */
};

void soc_step(struct soc *soc, const struct core *core, const struct gauge_values *gauge, int64_t counted_nc);

/* Only with a source. */
int32_t soc_permille(const struct soc *soc);
int32_t soc_remaining_mah(const struct soc *soc);

struct stored_charge soc_to_store(const struct soc *soc);

/* However late: what has been counted since the start is added to it. */
void soc_recall(struct soc *soc, struct stored_charge stored);
