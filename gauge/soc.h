/* The pack's state of charge: the gauge chip's while that is well and has learned, and else estimated. Pure.
 */
#pragma once

#include "gauge/ailing.h"
#include "gauge/bq34z100.h"
#include "gauge/survey.h"

/* The order gives each its number in the Modbus map. */
enum soc_source {
	SOC_UNKNOWN,
	SOC_ESTIMATOR,
	SOC_GAUGE,
	SOC_MEMBERS, /* of a rack */
};

/* What is published and stored. None of it holds without a source, but for what was stored. */
struct soc_report {
	enum soc_source source;
	int32_t permille, bound_permille;
	int32_t remaining_mah, full_mah;
	int32_t mean_cell_mv;              /* over the charge that remains */
	int32_t health_percent;            /* negative until it has been learned */
	int32_t to_empty_min, to_full_min; /* or GAUGE_NO_TIME */

	bool estimated;                                     /* false: the gauge alone has spoken */
	int32_t estimate_permille, estimate_bound_permille; /* the estimator's own, whatever the source */
	bool gauge_disagrees;
	struct ailments ailments;
	struct stored_charge stored;
};

struct soc {
	const struct config *config; /* NULL until soc_init(), and then a step does nothing */
	struct pack_survey survey;
	bool recalled, resuming, begun;
	unsigned fresh_starts;
	bool was_full;
	double full_lift;     /* by which the estimate falls short of 100 % at the end of a charge */
	double hours_to_full; /* negative unless it is charging */
	double shown;
	uint64_t unsmoothed_until_us;
	struct belief gauge_soc; /* its last */
	uint64_t agreed_us;      /* when the gauge last did, or had nothing to say */
	bool with_gauge;         /* the shown value has caught up with it */
	uint64_t may_hear_us;
	uint64_t began_us, stepped_us;
	int64_t counted_nc;
};

/* config must outlive it. */
void soc_init(struct soc *soc, const struct config *config, const struct cell_model *model,
              enum likeness likeness);

/* After each step of the core. counted_nc: the front end's count. */
void soc_step(struct soc *soc, const struct core *core, const struct gauge_values *gauge, int64_t counted_nc,
              struct soc_report *report);

/* Once, however late: what has been counted since the start is added to it. NULL if nothing was stored. */
void soc_recall(struct soc *soc, const struct core *core, const struct stored_charge *stored,
                struct soc_report *report);
