#include "gauge/stored.h"

/* For what the pack may have done while bmsd was away, short of what its voltage would show. */
#define ABSENCE_DOUBT 0.005
#define COVARIANCE_UNIT 1e-15

static int32_t in_ppm(double value)
{
	return (int32_t)lround(fmax(-STORED_MAX_PPM, fmin(1e6 * value, STORED_MAX_PPM)));
}

static struct stored_belief to_stored(struct belief belief)
{
	return (struct stored_belief){ in_ppm(belief.value), in_ppm(belief.doubt) };
}

static int32_t mark_of(const struct cell_model *model)
{
	double sum_mv = 0;

	for (unsigned i = 0; i < MODEL_CURVE_POINTS; i++)
		sum_mv += 1000 * model->circuit.rest_v[i] * (i % 7 + 1);
	return (int32_t)lround(sum_mv);
}

void stored_take(struct stored_charge *stored, const struct estimator *estimator, const struct spread *spread)
{
	const struct guess *guess = &estimator->knowledge.guess;
	int64_t *covariance = stored->covariance;

	for (unsigned row = 0; row < UNKNOWNS_LASTING; row++) {
		stored->values_ppm[row] = in_ppm(guess->values[row]);
		stored->skew_ppm[row] = in_ppm(guess->skew[row]);
		for (unsigned column = 0; column <= row; column++)
			*covariance++ =
				(int64_t)(clamp(guess->covariance[row * UNKNOWN_COUNT + column], -1, 1) /
			                  COVARIANCE_UNIT);
	}
	stored->model_mark = mark_of(estimator->model);
	stored->rest_uv = in_ppm(estimator->knowledge.rest_v);
	stored->hysteresis_ppm = in_ppm(estimator->knowledge.hysteresis);
	stored->recent_rate_ppm = in_ppm(estimator->knowledge.recent_rate);
	for (unsigned cell = 0; cell < spread->cell_count; cell++)
		for (enum difference difference = 0; difference < DIFFERENCES_LEARNED; difference++)
			stored->cells[cell].beliefs[difference] =
				to_stored(spread_believe(spread, cell, difference));
}

static void give_guess(const struct stored_charge *stored, unsigned count, struct guess *guess)
{
	const int64_t *covariance = stored->covariance;

	for (unsigned row = 0; row < count; row++) {
		guess->values[row] = stored->values_ppm[row] / 1e6;
		guess->skew[row] = stored->skew_ppm[row] / 1e6;
		for (unsigned column = 0; column <= row; column++)
			guess->covariance[row * UNKNOWN_COUNT + column] =
				guess->covariance[column * UNKNOWN_COUNT + row] =
					(double)*covariance++ * COVARIANCE_UNIT;
		*kalman_variance(guess_filter(guess), row) +=
			UNKNOWNS_LASTING * COVARIANCE_UNIT; /* for the rounding */
	}
	guess->values[UNKNOWN_SHRINKAGE] =
		clamp(guess->values[UNKNOWN_SHRINKAGE], SHRINKAGE_MIN, SHRINKAGE_MAX);
}

void stored_give(const struct stored_charge *stored, double charge, struct estimator *estimator,
                 struct spread *spread)
{
	struct knowledge knowledge = { estimator->knowledge.guess, clamp(stored->hysteresis_ppm / 1e6, -1, 1),
		                       stored->recent_rate_ppm / 1e6, stored->rest_uv / 1e6,
		                       clamp(stored->values_ppm[UNKNOWN_SOC] / 1e6, 0, 1) };
	double *values = knowledge.guess.values;

	/* With another model, what is known of the cell holds, but not how it differs from the model. */
	give_guess(stored,
	           stored->model_mark == mark_of(estimator->model) ? UNKNOWNS_LASTING : UNKNOWN_FAST_SCALE,
	           &knowledge.guess);
	values[UNKNOWN_SOC] = clamp(values[UNKNOWN_SOC] + charge * (1 + values[UNKNOWN_SHRINKAGE]), 0, 1);
	*kalman_variance(guess_filter(&knowledge.guess), UNKNOWN_SOC) += square(ABSENCE_DOUBT);
	estimator_resume(estimator, &knowledge);

	for (unsigned cell = 0; cell < spread->cell_count; cell++)
		for (enum difference difference = 0; difference < DIFFERENCES_LEARNED; difference++)
			spread_resume(spread, cell, difference,
			              belief_from_stored(stored->cells[cell].beliefs[difference]));
}
