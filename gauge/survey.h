/* Follows a whole pack: the estimator on its median cell, and how each other cell differs from that. Pure. */
#pragma once

#include "gauge/outlook.h"
#include "gauge/stored.h"

struct pack_survey {
	struct cell_model model;
	enum likeness likeness;
	struct estimator median;
	struct spread spread;
	struct step_finder step_finder;
	struct second_sums sums;
	int64_t bled_nc[CELLS_MAX]; /* the balancer's counts, at the last second */

	/* As of the last second */
	struct second second;
	struct pack_charge charge;
	double before_cut_off;
	double unseen_doubt;      /* of the charge that has passed since the readings were lost */
	double mean_rate, mean_s; /* of the present load, and for how long */
};

void survey_init(struct pack_survey *survey, const struct cell_model *model, enum likeness likeness,
                 unsigned cell_count);

/*
 * At the first live readings. counted_nc: the front end's count. It goes on from *known if resume is set, and
 * from here on keeps that up to date.
 */
void survey_begin(struct pack_survey *survey, const struct core *core, int64_t counted_nc, bool resume,
                  struct stored_charge *known);

/* After each step of the core. Returns whether *known has been brought up to date. */
bool survey_step(struct pack_survey *survey, const struct core *core, int64_t counted_nc,
                 struct stored_charge *known);

/* What another witness says of the median cell. */
void survey_hear(struct pack_survey *survey, struct belief soc);

static inline double survey_soc(const struct pack_survey *survey)
{
	return survey->charge.left / (survey->charge.left + survey->charge.room);
}

static inline double in_capacities(const struct core *core, int64_t charge_nc)
{
	return (double)charge_nc / (double)(core->settings.capacity_mah * NC_PER_MAH);
}
