/* All that has been learned of the cells, in the integers that the store keeps. Pure. */
#pragma once

#include "gauge/resistance.h"
#include "gauge/spread.h"

#define STORED_MAX_PPM 5000000
#define STORED_COVARIANCES (UNKNOWNS_LASTING * (UNKNOWNS_LASTING + 1) / 2)

struct stored_belief {
	int32_t value_ppm, doubt_ppm;
};

struct stored_charge {
	int32_t full_mah;     /* 0: nothing was stored */
	int64_t remaining_nc; /* as shown */
	int32_t model_mark;   /* which model the rest was learned against */
	int32_t values_ppm[UNKNOWNS_LASTING], skew_ppm[UNKNOWNS_LASTING];

	/* The lower triangle, in units of 10^-15. Without it, each start would take old evidence for new. */
	int64_t covariance[STORED_COVARIANCES];
	int32_t hysteresis_ppm, recent_rate_ppm, rest_uv;
	struct {
		struct stored_belief beliefs[DIFFERENCES_LEARNED];
	} cells[CELLS_MAX];
	struct resistances resistances;
};

static inline struct belief belief_from_stored(struct stored_belief stored)
{
	return (struct belief){ stored.value_ppm / 1e6, stored.doubt_ppm / 1e6 };
}

void stored_take(struct stored_charge *stored, const struct estimator *estimator,
                 const struct spread *spread);

/* charge: what has passed since it was stored, in rated capacities. */
void stored_give(const struct stored_charge *stored, double charge, struct estimator *estimator,
                 struct spread *spread);
