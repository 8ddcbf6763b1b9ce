#include "gauge/soc.h"

#include <string.h>

#include "gauge/shown.h"

#define PATIENCE_US (5 * US_PER_S)
#define FIRST_GUESSES_US (10 * US_PER_S)
#define HEALTH_KNOWN_DOUBT 0.025

#define NEARLY_FULL_PERMILLE 960
#define FULL_DOUBT 0.01
#define FULL_CREDIBLE_ABOVE 0.8

/* The shown value leaves the estimate when less than this share of it lies before the cut-off. */
#define CUT_OFF_SHARE (1 / 3.0)

#define GAUGE_LEARNED_PERCENT 5
#define GAUGE_DOUBT 0.01
#define GAUGE_SLACK 0.05
#define WITH_GAUGE 0.011 /* its step is 1 % */
#define HEAR_GAUGE_EVERY_US (60 * US_PER_MIN)
#define DISAGREE_US (10 * US_PER_MIN)

#define PAUSE_US (30 * US_PER_S) /* a shorter one leaves the times standing */

static int32_t permille_of(double share)
{
	return (int32_t)lround(1000 * clamp(share, 0, 1));
}

void soc_init(struct soc *soc, const struct config *config, const struct cell_model *model,
              enum likeness likeness)
{
	memset(soc, 0, sizeof(*soc));
	soc->config = config;
	survey_init(&soc->survey, model, likeness, (unsigned)config->core.cell_count);
}

/* An owner may keep the voltage low, for the cells' sake. Such a charge ends well short of full. */
static int32_t charged_permille(const struct core_settings *settings)
{
	return chemistry_guess_permille(settings->chemistry, settings->ratings[PATH_CHARGE].cell_mv);
}

static bool is_full(const struct core *core)
{
	return core->charging.full && charged_permille(&core->settings) >= NEARLY_FULL_PERMILLE;
}

void soc_recall(struct soc *soc, const struct core *core, const struct stored_charge *stored,
                struct soc_report *report)
{
	soc->recalled = true;
	soc->was_full = is_full(core);
	memcpy(soc->survey.bled_nc, core->balance.bled_nc, sizeof(soc->survey.bled_nc));
	if (!stored || !stored->full_mah || stored->covariance[0] <= 0)
		return;
	report->stored = *stored;
	soc->resuming = true;
	soc->begun = false;
}

static void judge_cells(struct soc *soc, const struct core *core, struct soc_report *report)
{
	const struct pack_survey *survey = &soc->survey;
	bool learned = estimator_belief(&survey->median, UNKNOWN_SHRINKAGE).doubt < HEALTH_KNOWN_DOUBT;

	ailments_step(&report->ailments, &report->stored, soc->config);
	report->health_percent = learned ? (int32_t)lround(100 * fmin(survey->charge.least_capacity, 1)) : -1;
	report->mean_cell_mv = (int32_t)lround(1000 * outlook_mean_v(&survey->median, survey->charge.left));
	soc->hours_to_full =
		survey->mean_rate > survey->median.trust.current_error
			? outlook_hours_to_full(&survey->median, survey->charge, &core->settings,
	                                        survey->mean_rate, survey->second.median_mv / 1000.0)
			: -1;
}

static void begin(struct soc *soc, const struct core *core, int64_t counted_nc, struct soc_report *report)
{
	const struct stored_charge *stored = &report->stored;

	survey_begin(&soc->survey, core, counted_nc, soc->resuming, &report->stored);
	judge_cells(soc, core, report);
	soc->fresh_starts = soc->survey.median.fresh_starts;
	if (!report->estimated)
		report->source = SOC_UNKNOWN; /* the gauge alone has left nothing to go on from */

	/* If the store was late, what has been shown meanwhile glides to the new estimate. */
	if (!report->estimated && soc->resuming && !soc->fresh_starts) {
		soc->shown = clamp((double)(stored->remaining_nc + counted_nc) /
		                           (double)(stored->full_mah * NC_PER_MAH),
		                   0, 1);
	} else if (!report->estimated) {
		soc->shown = fmin(survey_soc(&soc->survey), SHOWN_NOT_QUITE_FULL);
		soc->unsmoothed_until_us = core->stepped_us + FIRST_GUESSES_US;
	}
	soc->full_lift = fmin(soc->shown - survey_soc(&soc->survey),
	                      1 - charged_permille(&core->settings) / 1000.0 + 3 * FULL_DOUBT);
	soc->begun = true;
	soc->began_us = soc->agreed_us = soc->stepped_us = core->stepped_us;
	soc->counted_nc = counted_nc;
}

static bool is_usable(const struct gauge_values *gauge)
{
	return gauge->known && gauge->max_error_percent <= GAUGE_LEARNED_PERCENT;
}

static struct belief gauge_belief(const struct gauge_values *gauge)
{
	return (struct belief){ gauge->soc_percent / 100.0,
		                hypot(GAUGE_DOUBT, gauge->max_error_percent / 200.0) };
}

static enum soc_source choose_source(struct soc *soc, const struct gauge_values *gauge, uint64_t now_us,
                                     const struct soc_report *report)
{
	struct pack_survey *survey = &soc->survey;
	bool usable = is_usable(gauge);
	double slack = survey->charge.bound + (report->gauge_disagrees ? GAUGE_SLACK / 2 : GAUGE_SLACK);

	/* The estimator works alone so that it can check the gauge, and learns from it only when that fails.
	 */
	if (!usable && report->source == SOC_GAUGE && soc->agreed_us == soc->stepped_us &&
	    now_us >= soc->may_hear_us) {
		survey_hear(survey, (struct belief){ estimator_soc(&survey->median) + soc->gauge_soc.value -
		                                             survey_soc(survey),
		                                     soc->gauge_soc.doubt });
		soc->may_hear_us = now_us + HEAR_GAUGE_EVERY_US;
	}
	if (usable) {
		double before =
			report->source == SOC_GAUGE ? soc->gauge_soc.value : gauge_belief(gauge).value;

		soc->with_gauge = fabs(soc->shown - before) <= WITH_GAUGE;
		soc->gauge_soc = gauge_belief(gauge);
	}
	if (!usable || fabs(soc->gauge_soc.value - survey_soc(survey)) <= slack)
		soc->agreed_us = now_us;

	/* The gauge may be a moment late, and a first guess must not then hold it down. */
	if (usable && report->source != SOC_GAUGE && now_us < soc->began_us + FIRST_GUESSES_US)
		soc->shown = fmin(soc->gauge_soc.value, fmax(soc->shown, SHOWN_NOT_QUITE_FULL));
	return usable ? SOC_GAUGE : SOC_ESTIMATOR;
}

static struct shown_step aim(const struct soc *soc, const struct core *core, const struct gauge_values *gauge,
                             int64_t passed_nc, enum soc_source source)
{
	const struct pack_survey *survey = &soc->survey;
	double span = survey->charge.left + survey->charge.room;
	double most = survey->before_cut_off / CUT_OFF_SHARE;
	struct shown_step step = {
		.seconds = (double)(core->stepped_us - soc->stepped_us) / US_PER_S,
		.charge = in_capacities(core, passed_nc) / span,
		.target = fmin(survey_soc(survey), most),
		.flow = core->readings.flow,
		.at_once = core->stepped_us < soc->unsmoothed_until_us,
		.full = is_full(core) && survey_soc(survey) > FULL_CREDIBLE_ABOVE,
		.cut_off = core->trips[FAULT_CELL_UNDERVOLTAGE].active,
	};

	if (source == SOC_GAUGE) {
		step.target = fmin(soc->gauge_soc.value, most);
		step.at_once = soc->with_gauge && soc->gauge_soc.value <= most;
		step.full |= (gauge->flags & GAUGE_FLAG_FULL) != 0;
	} else if (step.full) {
		/* The count misses a trickle, and all that happened while bmsd was away. */
		step.target = fmin(1 - in_capacities(core, core->charging.discharged_nc) / span,
		                   survey_soc(survey) + soc->full_lift + FULL_DOUBT);
		step.at_once |= !soc->was_full;
	}
	return step;
}

static int32_t in_minutes(double hours)
{
	return (int32_t)lround(fmin(60 * hours, INT32_MAX));
}

static void tell_times(const struct soc *soc, const struct core *core, struct soc_report *report)
{
	const struct pack_survey *survey = &soc->survey;
	double rate = survey->mean_rate, left = (double)report->remaining_mah / core->settings.capacity_mah;
	bool loaded = readings_rest_us(&core->readings, core->stepped_us) < PAUSE_US &&
	              survey->second.whole && fabs(rate) > survey->median.trust.current_error;

	report->to_empty_min = loaded && rate < 0 ? in_minutes(left / -rate) : GAUGE_NO_TIME;
	report->to_full_min =
		loaded && rate > 0 && core->charging.phase != PHASE_FLOAT && soc->hours_to_full >= 0
			? in_minutes(soc->hours_to_full)
			: GAUGE_NO_TIME;
}

static void tell(const struct soc *soc, const struct core *core, const struct gauge_values *gauge,
                 double shown, struct soc_report *report)
{
	struct pack_charge charge = soc->survey.charge;
	double estimate = survey_soc(&soc->survey);
	bool by_gauge = report->source == SOC_GAUGE;

	report->estimated = true;
	report->permille = permille_of(shown);
	report->estimate_permille = permille_of(estimate);
	report->estimate_bound_permille = permille_of(charge.bound);
	report->bound_permille =
		permille_of(by_gauge && !report->gauge_disagrees
	                            ? fabs(shown - soc->gauge_soc.value) + 2 * soc->gauge_soc.doubt
	                            : fabs(shown - estimate) + charge.bound);
	report->full_mah =
		by_gauge ? gauge->full_mah
			 : (int32_t)lround((charge.left + charge.room) * core->settings.capacity_mah);
	report->remaining_mah = by_gauge && report->permille == 10 * gauge->soc_percent
	                                ? gauge->remaining_mah
	                                : (int32_t)lround(shown * report->full_mah);
	report->gauge_disagrees = core->stepped_us >= soc->agreed_us + DISAGREE_US;
	report->stored.full_mah = report->full_mah;
	report->stored.remaining_nc = llround(soc->shown * report->full_mah * (double)NC_PER_MAH);
	tell_times(soc, core, report);
}

static bool has_waited(const struct soc *soc, const struct core *core)
{
	return core->stepped_us >= soc->stepped_us + PATIENCE_US;
}

/* It can do without the store and the thermometers, but waits a little for both. */
static bool may_begin(const struct soc *soc, const struct core *core)
{
	const struct survey *surveys = core->readings.surveys;

	return surveys[QUANTITY_CELL_MV].all_live && surveys[QUANTITY_CURRENT_MA].all_live &&
	       (has_waited(soc, core) || (soc->recalled && readings_all_live(&core->readings)));
}

/* While the estimator has had no readings to begin with. */
static void tell_gauge_alone(const struct gauge_values *gauge, struct soc_report *report)
{
	report->source = is_usable(gauge) ? SOC_GAUGE : SOC_UNKNOWN;
	report->permille = 10 * gauge->soc_percent;
	report->bound_permille = permille_of(2 * gauge_belief(gauge).doubt);
	report->remaining_mah = gauge->remaining_mah;
	report->full_mah = gauge->full_mah;
}

/* Returns whether the estimator is running. */
static bool follow_pack(struct soc *soc, const struct core *core, int64_t counted_nc,
                        struct soc_report *report)
{
	if (!soc->stepped_us)
		soc->stepped_us = core->stepped_us;
	if (soc->begun && survey_step(&soc->survey, core, counted_nc, &report->stored))
		judge_cells(soc, core, report);
	if (!soc->begun && may_begin(soc, core))
		begin(soc, core, counted_nc, report);

	if (soc->fresh_starts != soc->survey.median.fresh_starts) {
		soc->unsmoothed_until_us = core->stepped_us + FIRST_GUESSES_US;
		soc->full_lift = 0;
	}
	soc->fresh_starts = soc->survey.median.fresh_starts;
	return soc->begun;
}

void soc_step(struct soc *soc, const struct core *core, const struct gauge_values *gauge, int64_t counted_nc,
              struct soc_report *report)
{
	if (!soc->config)
		return;
	if (!follow_pack(soc, core, counted_nc, report)) {
		if (!report->estimated && has_waited(soc, core))
			tell_gauge_alone(gauge, report);
		return;
	}
	if (is_full(core) && !soc->was_full) {
		/* The mean cell is at the charger's voltage, and so the median one is near it. */
		survey_hear(&soc->survey,
		            (struct belief){ charged_permille(&core->settings) / 1000.0, FULL_DOUBT });
		soc->full_lift = 1 - survey_soc(&soc->survey);
	}
	report->source = choose_source(soc, gauge, core->stepped_us, report);

	struct shown_step step = aim(soc, core, gauge, counted_nc - soc->counted_nc, report->source);
	soc->shown = shown_next(soc->shown, step);
	tell(soc, core, gauge, shown_is_hidden(step) ? 0 : soc->shown, report);

	soc->was_full = is_full(core);
	soc->counted_nc = counted_nc;
	soc->stepped_us = core->stepped_us;
}
