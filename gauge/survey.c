#include "gauge/survey.h"

#include <string.h>

#define CHIP_ERROR_V 0.007 /* of the median cell's reading */
#define MEAN_RATE_S 60.0

void survey_init(struct pack_survey *survey, const struct cell_model *model, enum likeness likeness,
                 unsigned cell_count)
{
	memset(survey, 0, sizeof(*survey));
	survey->model = *model;
	survey->likeness = likeness;
	if (likeness == LIKENESS_CHEMISTRY)
		model_lend(&survey->model);
	spread_init(&survey->spread, cell_count);
}

/* Returns the charge that the cells lost to balancing, in the mean. */
static double compare_cells(struct pack_survey *survey, const struct core *core)
{
	const struct second *second = &survey->second;
	const int64_t *bled_nc = core->balance.bled_nc;
	int64_t mean_nc = 0;

	for (unsigned i = 0; i < survey->spread.cell_count; i++)
		mean_nc += (bled_nc[i] - survey->bled_nc[i]) / survey->spread.cell_count;
	for (unsigned i = 0; i < survey->spread.cell_count; i++) {
		spread_add(&survey->spread, i, fmax(second_length_s(second), INSTANT_S),
		           (second->cell_mv[i] - second->median_mv) / 1000.0,
		           in_capacities(core, bled_nc[i] - survey->bled_nc[i] - mean_nc));
		survey->bled_nc[i] = bled_nc[i];
	}
	return in_capacities(core, mean_nc);
}

/* A new load is averaged from its own start, so that the time left is right at once. */
static void follow_load(struct pack_survey *survey, double rate, double seconds, enum flow flow)
{
	bool anew = flow != FLOW_NONE && survey->mean_rate * rate < 0.05 * square(rate);

	survey->mean_s = fmin((anew ? 0 : survey->mean_s) + seconds, MEAN_RATE_S);
	survey->mean_rate +=
		(rate - survey->mean_rate) * (survey->mean_s > seconds ? seconds / survey->mean_s : 1);
}

static void read_second(struct pack_survey *survey, const struct core *core)
{
	const struct second *second = &survey->second;
	double seconds = second_length_s(second);
	struct cell_reading reading = {
		.seconds = seconds,
		.rate = seconds > 0 ? in_capacities(core, second->passed_nc) * S_PER_H / seconds
		                    : (double)core->readings.current_ma.value / core->settings.capacity_mah,
		.volts = second->median_mv / 1000.0,
		.celsius = second->temp_mdegc / 1000.0,
		.trickling = second->bleeding || core->charging.phase == PHASE_ABSORPTION,
	};

	survey->unseen_doubt = 0;
	follow_load(survey, reading.rate, seconds, core->readings.flow);
	estimator_drain(&survey->median, compare_cells(survey, core));
	estimator_step(&survey->median, reading);
}

/* Behind a switch that cannot be reached, the load may well go on. */
static void skip_second(struct pack_survey *survey, const struct core *core)
{
	double seconds = second_length_s(&survey->second), doubt_before = survey->unseen_doubt;
	double charge = in_capacities(core, survey->second.passed_nc);

	if (core->readings.surveys[QUANTITY_CURRENT_MA].all_live)
		charge -= estimator_belief(&survey->median, UNKNOWN_OFFSET).value * seconds / S_PER_H;
	else if (core->unopened)
		survey->unseen_doubt = fmin(0.5, doubt_before + fabs(survey->mean_rate) * seconds / S_PER_H);
	estimator_skip(&survey->median, seconds,
	               (struct belief){ charge, sqrt(square(survey->unseen_doubt) - square(doubt_before)) });
}

static bool take_second(struct pack_survey *survey, const struct core *core, struct stored_charge *known)
{
	const struct second *second = &survey->second;
	unsigned stretches = survey->median.stretches;
	int32_t headroom_mv = core->readings.surveys[QUANTITY_CELL_MV].lowest_value -
	                      core->settings.ratings[PATH_DISCHARGE].cell_mv;

	resistances_step(&known->resistances, &survey->step_finder, second, &core->settings);
	if (second->whole)
		read_second(survey, core);
	else
		skip_second(survey, core);

	bool corrected = survey->median.stretches != stretches;
	if (corrected)
		spread_correct(&survey->spread, &survey->median);
	survey->charge = outlook_charge(&survey->median, &survey->spread);
	if (second->whole)
		survey->before_cut_off =
			outlook_before_cut_off(&survey->median, survey->charge, headroom_mv / 1000.0);
	if (corrected || !second->whole)
		stored_take(known, &survey->median, &survey->spread);
	return corrected || !second->whole;
}

void survey_begin(struct pack_survey *survey, const struct core *core, int64_t counted_nc, bool resume,
                  struct stored_charge *known)
{
	estimator_init(&survey->median, &survey->model,
	               (struct trust){ (double)core->readings.current_error_ma / core->settings.capacity_mah,
	                               CHIP_ERROR_V, RATED_CAPACITY_DOUBT, survey->likeness });
	if (resume)
		stored_give(known, in_capacities(core, counted_nc), &survey->median, &survey->spread);
	memcpy(survey->bled_nc, core->balance.bled_nc, sizeof(survey->bled_nc));

	/* The first reading stands for an instant. */
	survey->sums = (struct second_sums){ .began_us = core->stepped_us, .counted_nc = counted_nc };
	second_gather(&survey->sums, core, counted_nc, true, &survey->second);
	take_second(survey, core, known);
}

bool survey_step(struct pack_survey *survey, const struct core *core, int64_t counted_nc,
                 struct stored_charge *known)
{
	return second_gather(&survey->sums, core, counted_nc, false, &survey->second) &&
	       take_second(survey, core, known);
}

void survey_hear(struct pack_survey *survey, struct belief soc)
{
	estimator_hear(&survey->median, soc);
	survey->charge = outlook_charge(&survey->median, &survey->spread);
}
