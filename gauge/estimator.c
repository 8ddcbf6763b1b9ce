#include "gauge/estimator.h"

#include <string.h>

#define STRETCH_S 10.0
#define EAGER_S 30.0 /* after a start, each reading is a stretch */
#define FRESH_S 600.0

#define LOAD_RATE 0.02
#define REST_S 120.0
#define RULED_OUT_S 30.0

#define FOUND_DOUBT 0.03
#define SETTLED_V 0.008
#define BOUND_DEVIATIONS 2.0

static void know_nothing(struct estimator *estimator)
{
	guess_init(&estimator->knowledge.guess, &estimator->model->circuit, &estimator->trust);
	guesses_spread(&estimator->guesses, &estimator->knowledge.guess);
	guesses_sum_up(&estimator->guesses, &estimator->knowledge.guess);
}

static void believe(struct estimator *estimator)
{
	guesses_thin(&estimator->guesses);
	guesses_sum_up(&estimator->guesses, &estimator->knowledge.guess);

	/* A damaged store or an absurd model must not leave it without numbers for good. */
	double sum = 0;
	for (enum unknown unknown = 0; unknown < UNKNOWN_COUNT; unknown++)
		sum += estimator_belief(estimator, unknown).doubt +
		       fabs(estimator_belief(estimator, unknown).value);
	if (!(sum < 1000))
		know_nothing(estimator);
}

void estimator_init(struct estimator *estimator, const struct cell_model *model, struct trust trust)
{
	memset(estimator, 0, sizeof(*estimator));
	estimator->model = model;
	estimator->trust = trust;
	estimator->start.hysteresis_kept = 1;
	know_nothing(estimator);
}

void estimator_resume(struct estimator *estimator, const struct knowledge *knowledge)
{
	estimator->guesses.count = 1;
	estimator->guesses.each[0] = knowledge->guess;
	estimator->knowledge = *knowledge;
	if (guess_belief(&knowledge->guess, UNKNOWN_SOC).doubt < FOUND_DOUBT)
		estimator->bearing = BEARING_FOUND;
	estimator->past.hysteresis = knowledge->hysteresis;
	estimator->sums = (struct stretch){ 0 };
	estimator->start = (struct start){ .on_trust = true,
		                           .hysteresis_kept = 1,
		                           .unseen_rate = knowledge->recent_rate };
}

static void doubt_the_past(struct estimator *estimator, bool under_load)
{
	for (unsigned i = 0; i < estimator->guesses.count; i++) {
		struct kalman filter = guess_filter(&estimator->guesses.each[i]);

		kalman_reset(filter, UNKNOWN_RATE_250_S, 0, under_load ? 0.3 : 0.1);
		kalman_reset(filter, UNKNOWN_RATE_1000_S, 0, 0.1);
		kalman_reset(filter, UNKNOWN_HYSTERESIS, 0, under_load ? 0.25 : 0.7);
	}
}

/* A cell that is found under load has most likely been doing what it goes on to do. */
static struct cell_past past_with_the_unseen(const struct estimator *estimator)
{
	const struct start *start = &estimator->start;
	struct cell_past past = estimator->past;
	double mean_rate = start->charge_s / (start->seconds + EAGER_S);

	if (!start->under_load)
		return past;
	for (enum branch branch = BRANCH_2_S; branch < BRANCH_COUNT; branch++)
		past.rates[branch] += mean_rate * exp(-start->seconds / branch_seconds[branch]) *
		                      (branch == BRANCH_1000_S ? 0.7 : 1);
	/* A charger pushes steadily. A current that goes both ways is a load that gives some back. */
	past.hysteresis += start->hysteresis_kept * (start->charge_s > 0.9 * start->gross_s ? 1 : -1);
	return past;
}

/* The model is asked once, at the best estimate, and each guess only reads the curve at its own. */
static void gather(struct estimator *estimator, struct cell_reading reading)
{
	struct stretch *sums = &estimator->sums;
	double *values = estimator->knowledge.guess.values;
	double rate = reading.rate - values[UNKNOWN_OFFSET], seconds = reading.seconds;

	sums->rate_step += seconds * fabs(rate - estimator->past.rates[BRANCH_INSTANT]);
	cell_past_step(&estimator->past, seconds, rate, reading.celsius);
	values[UNKNOWN_SOC] += rate * (1 + values[UNKNOWN_SHRINKAGE]) * seconds / S_PER_H;

	double travel = fabs(estimator->past.rates[BRANCH_250_S]) * seconds / S_PER_H;
	estimator->start.seconds += seconds;
	estimator->start.charge_s += reading.rate * seconds;
	estimator->start.gross_s += fabs(reading.rate) * seconds;
	if (estimator->start.under_load)
		estimator->start.hysteresis_kept *= hysteresis_kept(travel);

	struct cell_past past = past_with_the_unseen(estimator);
	double soc = estimator_soc(estimator);
	sums->model = circuit_voltage(&estimator->model->circuit, &past, soc);
	sums->hysteresis = estimator->knowledge.hysteresis = clamp(past.hysteresis, -1, 1);
	sums->coldness = past.coldness;
	sums->recent_rate = estimator->knowledge.recent_rate =
		fabs(past.rates[BRANCH_250_S]) + fabs(past.rates[BRANCH_1000_S]);

	sums->seconds += seconds;
	sums->travel += travel;
	sums->rate += seconds * reading.rate;
	sums->gross_rate += seconds * fabs(reading.rate);
	sums->rest_v += seconds * (reading.volts - sums->model.total_v + sums->model.rest_v);
	sums->fast_v += seconds * sums->model.fast_v;
	sums->slow_v += seconds * sums->model.slow_v;
	sums->surface_lead += seconds * (sums->model.surface_soc - soc + rate * seconds / S_PER_H / 2);
}

static struct stretch end_stretch(struct estimator *estimator, double celsius)
{
	const struct cell_model *model = estimator->model;
	struct stretch stretch = estimator->sums;
	double *means[] = { &stretch.rate,   &stretch.gross_rate, &stretch.rate_step,   &stretch.rest_v,
		            &stretch.fast_v, &stretch.slow_v,     &stretch.surface_lead };

	for (unsigned i = 0; i < sizeof(means) / sizeof(means[0]); i++)
		*means[i] /= stretch.seconds;
	stretch.surface_lead -= stretch.rate * stretch.seconds / S_PER_H / 2; /* its middle, from its end */

	double soc = estimator_soc(estimator), surface_soc = soc + stretch.surface_lead;
	stretch.diffusion_v =
		circuit_rest_v(&model->circuit, surface_soc) - circuit_rest_v(&model->circuit, soc);
	stretch.emptiness = clamp((0.3 - surface_soc) / 0.15, 0, 2);
	stretch.unfitted_k = fabs(celsius - clamp(celsius, model->coldest_c, model->warmest_c));
	stretch.freshness = exp(-estimator->start.seconds / FRESH_S);
	stretch.slope_v =
		circuit_rest_near(&model->circuit, circuit_soc_at(&model->circuit, stretch.rest_v), 0)
			.slope_v;
	estimator->bearing = bearing_next(estimator->bearing, &model->circuit, stretch.slope_v);
	stretch.teaches_capacity =
		estimator->bearing == BEARING_FOUND || estimator->trust.likeness == LIKENESS_CELL;
	if (estimator->start.under_load)
		stretch.unseen_v = 5 * stretch.model.branch_v[BRANCH_50_S] *
		                   exp(-estimator->start.seconds / branch_seconds[BRANCH_50_S]);
	estimator->sums = (struct stretch){ 0 };
	return stretch;
}

/* With every allowance made. A filter would creep towards such a voltage, and spoil what it has learned. */
static bool rules_out(const struct estimator *estimator, const struct stretch *stretch)
{
	const struct circuit *circuit = &estimator->model->circuit;
	const struct cell_voltage *model = &stretch->model;
	const struct start *start = &estimator->start;
	double unseen_rate = start->unseen_rate * exp(-start->seconds / branch_seconds[BRANCH_1000_S]);
	double slack_v =
		0.01 +
		2 * hypot(estimator->trust.voltage_error_v, trust_curve_v(&estimator->trust, circuit)) +
		3 * stretch_unsure_v(stretch);
	double reach =
		estimator_bound(estimator) + 0.02 + 0.1 * fmax(0, stretch->coldness) / coldness_at(-10);

	for (enum branch branch = BRANCH_FIRST_SLOW; branch < BRANCH_COUNT; branch++) {
		slack_v += model->branch_v[branch] * unseen_rate;
		reach += model->diffusion[branch] * (unseen_rate + fabs(estimator->past.rates[branch]));
	}

	double middle_v = stretch->rest_v + model->hysteresis_v * stretch->hysteresis;
	double soc = estimator_soc(estimator);
	return soc + reach < circuit_soc_at(circuit, middle_v - model->hysteresis_v - slack_v) ||
	       soc - reach > circuit_soc_at(circuit, middle_v + model->hysteresis_v + slack_v);
}

static void start_afresh(struct estimator *estimator)
{
	guesses_spread(&estimator->guesses, &estimator->knowledge.guess);
	believe(estimator);
	estimator->start.under_load = false;
	estimator->start.seconds = estimator->past.hysteresis = estimator->doubted_s = 0;
	estimator->bearing = BEARING_UNREAD;
	estimator->fresh_starts++;
	doubt_the_past(estimator, false);
}

/* A current that the sensor has for minutes been unable to tell from none, is most likely none. */
static void learn_offset_at_rest(struct estimator *estimator)
{
	if (estimator->rest.used || estimator->rest.seconds < REST_S)
		return;
	estimator->rest.used = true;
	for (unsigned i = 0; i < estimator->guesses.count; i++) {
		struct guess *guess = &estimator->guesses.each[i];

		guess->log_weight += kalman_observe(guess_filter(guess), UNKNOWN_OFFSET,
		                                    estimator->rest.charge_s / estimator->rest.seconds,
		                                    trust_deviations(&estimator->trust)->rest_error *
		                                            estimator->trust.current_error);
	}
}

static void watch_for_rest(struct estimator *estimator, struct cell_reading reading)
{
	bool resting = !reading.trickling && fabs(reading.rate) < 1.2 * estimator->trust.current_error;

	estimator->rest.seconds = resting ? estimator->rest.seconds + reading.seconds : 0;
	estimator->rest.charge_s = resting ? estimator->rest.charge_s + reading.rate * reading.seconds : 0;
	estimator->rest.used &= resting;
}

/* Whatever the model's errors are, they are the same as before the restart. So a small change tells. */
static void notice_absence(struct estimator *estimator, const struct stretch *stretch)
{
	const struct circuit *circuit = &estimator->model->circuit;
	const struct knowledge *before = &estimator->knowledge;
	double counted = estimator_soc(estimator) - before->rest_soc;
	double expected_soc = circuit_soc_at(circuit, before->rest_v) + counted;
	double drop_v = circuit->ohmic_v;

	for (enum branch branch = 0; branch < BRANCH_COUNT; branch++)
		drop_v +=
			stretch->model.branch_v[branch] + stretch->model.diffusion[branch] * stretch->slope_v;
	if (fabs(stretch->rest_v - before->rest_v - counted * stretch->slope_v) <
	    SETTLED_V + (drop_v * estimator->start.unseen_rate + stretch_unsure_v(stretch)) / 2)
		return;
	*kalman_variance(guess_filter(&estimator->guesses.each[0]), UNKNOWN_SOC) +=
		square(fmin(fabs(circuit_soc_at(circuit, stretch->rest_v) - expected_soc), 0.3));
	estimator->bearing = BEARING_UNREAD;
	estimator->fresh_starts++;
}

/* Returns whether the estimate stands. */
static bool correct(struct estimator *estimator, double celsius)
{
	struct guesses *guesses = &estimator->guesses;
	const struct stretch *stretch = &estimator->last;

	estimator->last = end_stretch(estimator, celsius);
	estimator->stretches++;
	if (!estimator->start.read && estimator->knowledge.rest_v > 0)
		notice_absence(estimator, stretch);
	estimator->doubted_s = rules_out(estimator, stretch) ? estimator->doubted_s + stretch->seconds : 0;
	for (unsigned i = 0; i < guesses->count; i++) {
		guess_predict(&guesses->each[i], &estimator->model->circuit, &estimator->trust, stretch);
		if (estimator->doubted_s == 0)
			guess_correct(&guesses->each[i], &estimator->model->circuit, &estimator->trust,
			              stretch);
	}
	learn_offset_at_rest(estimator);
	believe(estimator);
	estimator->knowledge.rest_v = estimator->doubted_s == 0 ? stretch->rest_v : 0;
	estimator->knowledge.rest_soc = estimator_soc(estimator);
	return estimator->doubted_s == 0 || (estimator->start.read && estimator->doubted_s < RULED_OUT_S);
}

void estimator_step(struct estimator *estimator, struct cell_reading reading)
{
	struct start *start = &estimator->start;

	if (!start->read) {
		start->under_load = !start->on_trust && fabs(reading.rate) > LOAD_RATE;
		doubt_the_past(estimator, start->under_load);
	}
	reading.seconds = fmax(reading.seconds, INSTANT_S);
	watch_for_rest(estimator, reading);
	gather(estimator, reading);

	bool due = estimator->sums.seconds >= (start->seconds < EAGER_S ? 1 : STRETCH_S) - INSTANT_S;
	if ((due || !start->read) && !correct(estimator, reading.celsius)) {
		start_afresh(estimator);
		reading.seconds = INSTANT_S;
		gather(estimator, reading);
		correct(estimator, reading.celsius);
	}
	start->read = true;
}

void estimator_skip(struct estimator *estimator, double seconds, struct belief charge)
{
	double rate = charge.value * S_PER_H / fmax(seconds, INSTANT_S);
	double unseen_rate = fmin(1, charge.doubt * S_PER_H / fmax(seconds, INSTANT_S));
	struct stretch *sums = &estimator->sums;

	/* What has been gathered is only counted, too. No sensor read the rest, so it has no offset. */
	struct stretch unread = { .seconds = sums->seconds + fmax(seconds, INSTANT_S),
		                  .travel = sums->travel + fabs(charge.value) };
	unread.rate = (sums->rate + charge.value * S_PER_H +
	               estimator_belief(estimator, UNKNOWN_OFFSET).value * seconds) /
	              unread.seconds;
	*sums = (struct stretch){ 0 };

	for (unsigned i = 0; i < estimator->guesses.count; i++) {
		struct guess *guess = &estimator->guesses.each[i];

		guess_predict(guess, &estimator->model->circuit, &estimator->trust, &unread);
		*kalman_variance(guess_filter(guess), UNKNOWN_SOC) += square(charge.doubt);
		*kalman_variance(guess_filter(guess), UNKNOWN_RATE_250_S) +=
			square(unseen_rate * -expm1(-seconds / branch_seconds[BRANCH_250_S]));
		*kalman_variance(guess_filter(guess), UNKNOWN_RATE_1000_S) +=
			square(unseen_rate * -expm1(-seconds / branch_seconds[BRANCH_1000_S]));
	}
	cell_past_step(&estimator->past, seconds, rate, 25);
	estimator->start.seconds += seconds;
	estimator->start.charge_s += rate * seconds;
	believe(estimator);
}

void estimator_drain(struct estimator *estimator, double charge)
{
	for (unsigned i = 0; i < estimator->guesses.count; i++)
		estimator->guesses.each[i].values[UNKNOWN_SOC] -= charge;
}

void estimator_hear(struct estimator *estimator, struct belief soc)
{
	estimator_skip(estimator, 0, (struct belief){ 0 });
	for (unsigned i = 0; i < estimator->guesses.count; i++) {
		struct guess *guess = &estimator->guesses.each[i];
		struct kalman_measurement heard = { .slopes[UNKNOWN_SOC] = 1,
			                            .surprise = soc.value - guess->values[UNKNOWN_SOC],
			                            .variance = square(soc.doubt) };

		/* The witness is not the one in error, however far off it seems. */
		if (square(heard.surprise) > 9 * (guess_variance(guess, UNKNOWN_SOC) + heard.variance))
			*kalman_variance(guess_filter(guess), UNKNOWN_SOC) += square(heard.surprise);
		heard.deafness[UNKNOWN_OFFSET] = heard.deafness[UNKNOWN_SHRINKAGE] =
			estimator->bearing != BEARING_FOUND;
		guess->log_weight += kalman_correct(guess_filter(guess), &heard);
	}
	believe(estimator);
}

double estimator_bound(const struct estimator *estimator)
{
	double soc = estimator_soc(estimator), widest = fmax(soc, 1 - soc);
	double doubt = hypot(estimator_belief(estimator, UNKNOWN_SOC).doubt,
	                     trust_deviations(&estimator->trust)->least_doubt);

	return fmin(BOUND_DEVIATIONS * doubt, widest);
}
