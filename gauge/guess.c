#include "gauge/guess.h"

/* What builds up unseen, each as a deviation */
#define COUNT_ERROR_PER_CYCLE 0.003
#define AGEING_PER_CYCLE 0.001
#define SELF_DISCHARGE_PER_MONTH 0.02
#define OFFSET_DRIFT_PER_MONTH 0.3 /* of the sensor's error */

#define CURVE_ERROR_MONTHS 1.0
#define CHARGE_ERROR_TRAVEL 0.1
#define PASSING_ERROR_S 25.0
#define NEWS_TRAVEL 0.0001

_Static_assert(UNKNOWN_COUNT <= KALMAN_MAX, "raise KALMAN_MAX");

static void fade_errors(struct kalman filter, const struct circuit *circuit, const struct trust *trust,
                        double travel, double seconds)
{
	const struct deviations *deviations = trust_deviations(trust);
	double scale_kept = exp(-travel / deviations->scale_travel);
	double curve_kept = exp(-seconds / S_PER_MONTH / CURVE_ERROR_MONTHS),
	       curve_v = trust_curve_v(trust, circuit);

	kalman_fade(filter, UNKNOWN_FAST_SCALE, scale_kept, deviations->fast_scale);
	kalman_fade(filter, UNKNOWN_SLOW_SCALE, scale_kept, deviations->slow_scale);
	kalman_fade(filter, UNKNOWN_HYSTERESIS_SCALE, scale_kept, deviations->hysteresis_scale);
	kalman_fade(filter, UNKNOWN_READING_V, curve_kept, trust->voltage_error_v);
	for (unsigned i = 0; i < CURVE_ERRORS; i++)
		kalman_fade(filter, UNKNOWN_CURVE_V + i, curve_kept, curve_v);
	kalman_fade(filter, UNKNOWN_CURVE_SHIFT, exp(-travel / deviations->shift_travel), 1);
	kalman_fade(filter, UNKNOWN_CHARGE_ERROR, exp(-travel / CHARGE_ERROR_TRAVEL), 1);
	kalman_fade(filter, UNKNOWN_PASSING_ERROR, exp(-seconds / PASSING_ERROR_S), 1);
}

void guess_init(struct guess *guess, const struct circuit *circuit, const struct trust *trust)
{
	struct kalman filter = guess_filter(guess);

	*guess = (struct guess){ 0 };
	kalman_reset(filter, UNKNOWN_OFFSET, 0, 0.7 * trust->current_error);
	kalman_reset(filter, UNKNOWN_SHRINKAGE, 0, trust->capacity_doubt);
	fade_errors(filter, circuit, trust, INFINITY, INFINITY);
}

void guess_predict(struct guess *guess, const struct circuit *circuit, const struct trust *trust,
                   const struct stretch *stretch)
{
	struct kalman filter = guess_filter(guess);
	double hours = stretch->seconds / S_PER_H, months = stretch->seconds / S_PER_MONTH;
	double cycles = stretch->gross_rate * hours;

	guess->values[UNKNOWN_SOC] += stretch->rate * hours;
	kalman_accumulate(filter, UNKNOWN_SOC, UNKNOWN_SHRINKAGE, stretch->rate * hours);
	kalman_accumulate(filter, UNKNOWN_SOC, UNKNOWN_OFFSET, -hours);
	*kalman_variance(filter, UNKNOWN_SOC) +=
		square(COUNT_ERROR_PER_CYCLE) * cycles + square(SELF_DISCHARGE_PER_MONTH) * months;
	*kalman_variance(filter, UNKNOWN_SHRINKAGE) += square(AGEING_PER_CYCLE) * cycles;
	*kalman_variance(filter, UNKNOWN_OFFSET) +=
		square(OFFSET_DRIFT_PER_MONTH * trust->current_error) * months;

	kalman_fade(filter, UNKNOWN_RATE_250_S, exp(-stretch->seconds / branch_seconds[BRANCH_250_S]), 0);
	kalman_fade(filter, UNKNOWN_RATE_1000_S, exp(-stretch->seconds / branch_seconds[BRANCH_1000_S]), 0);
	kalman_fade(filter, UNKNOWN_HYSTERESIS, hysteresis_kept(stretch->travel), 0);
	fade_errors(filter, circuit, trust, stretch->travel, stretch->seconds);
}

/* No circuit follows a cell that is about to give out. */
static double faltering(const struct stretch *stretch)
{
	return 1 + 8 * stretch->emptiness;
}

static double slow_drop_v(const struct stretch *stretch)
{
	return stretch->slow_v + stretch->diffusion_v;
}

double stretch_unsure_v(const struct stretch *stretch)
{
	return (fabs(stretch->fast_v) + fabs(slow_drop_v(stretch))) * faltering(stretch);
}

/* The factors here are the sizes of the model's errors on laboratory runs: './run bench soc' tries them. */
static void size_errors(const struct trust *trust, const struct stretch *stretch, double slope_v,
                        struct kalman_measurement *voltage)
{
	double cold = fmax(0, stretch->coldness), slow_v = fabs(slow_drop_v(stretch));
	double charged = fmax(0, stretch->hysteresis);
	double noise = square(0.015) + square(0.2 * stretch->fast_v * faltering(stretch)) +
	               square(0.01 * stretch->rate_step);

	voltage->slopes[UNKNOWN_CURVE_SHIFT] =
		slope_v * trust_deviations(trust)->curve_shift * (1 + 5 * cold) *
		(1 + 4 * stretch->emptiness * fmin(1, stretch->recent_rate / 0.5));
	voltage->slopes[UNKNOWN_PASSING_ERROR] =
		0.005 * exp(3 * cold) + (0.4 + 0.005 * stretch->unfitted_k) * slow_v * faltering(stretch);
	voltage->slopes[UNKNOWN_CHARGE_ERROR] =
		charged * (0.01 + 0.025 * slope_v * (1 - stretch->model.surface_soc));
	noise = noise / clamp(stretch->seconds, 1, 60) + square(stretch->unseen_v);
	voltage->variance += noise;
	voltage->usual_variance = 1.5 * (noise + square(voltage->slopes[UNKNOWN_PASSING_ERROR]));
	voltage->lasting_error =
		0.0035 * exp(8 * cold) + (0.1 + 0.02 * stretch->unfitted_k) * slow_v + 0.005 * charged;
}

static void share_out_curve_error(double soc, struct kalman_measurement *voltage)
{
	double place = clamp(soc, 0, 1) * (CURVE_ERRORS - 1);

	for (unsigned i = 0; i < CURVE_ERRORS; i++)
		voltage->slopes[UNKNOWN_CURVE_V + i] = fmax(0, 1 - fabs(place - i));
}

void guess_correct(struct guess *guess, const struct circuit *circuit, const struct trust *trust,
                   const struct stretch *stretch)
{
	const struct cell_voltage *model = &stretch->model;
	const double *values = guess->values;
	double surface_soc = values[UNKNOWN_SOC] + stretch->surface_lead +
	                     model->diffusion[BRANCH_250_S] * values[UNKNOWN_RATE_250_S] +
	                     model->diffusion[BRANCH_1000_S] * values[UNKNOWN_RATE_1000_S];
	struct curve_fit curve = circuit_rest_near(circuit, surface_soc, guess_variance(guess, UNKNOWN_SOC));
	struct kalman_measurement voltage = {
		.slopes = { [UNKNOWN_FAST_SCALE] = stretch->fast_v * (1 + stretch->unfitted_k / 15),
		            [UNKNOWN_SLOW_SCALE] = slow_drop_v(stretch),
		            [UNKNOWN_HYSTERESIS_SCALE] = model->hysteresis_v * stretch->hysteresis,
		            [UNKNOWN_RATE_250_S] = model->branch_v[BRANCH_250_S],
		            [UNKNOWN_RATE_1000_S] = model->branch_v[BRANCH_1000_S],
		            [UNKNOWN_HYSTERESIS] = model->hysteresis_v,
		            [UNKNOWN_READING_V] = 1 },
		.surprise = stretch->rest_v - curve.rest_v,
		.variance = curve.variance,
	};

	share_out_curve_error(values[UNKNOWN_SOC], &voltage);
	size_errors(trust, stretch, curve.slope_v, &voltage);
	for (enum unknown unknown = 0; unknown < UNKNOWN_COUNT; unknown++)
		voltage.surprise -= voltage.slopes[unknown] * values[unknown];

	/* What these do by way of the curve is in the prediction already. */
	voltage.slopes[UNKNOWN_SOC] = curve.slope_v;
	voltage.slopes[UNKNOWN_RATE_250_S] += curve.slope_v * model->diffusion[BRANCH_250_S];
	voltage.slopes[UNKNOWN_RATE_1000_S] += curve.slope_v * model->diffusion[BRANCH_1000_S];

	double heeded = trust_in_slope(trust, circuit, fmax(curve.slope_v, stretch->slope_v));
	voltage.deafness[UNKNOWN_SOC] = 1 - heeded;
	voltage.deafness[UNKNOWN_OFFSET] = voltage.deafness[UNKNOWN_SHRINKAGE] =
		stretch->teaches_capacity ? 1 - heeded : 1;

	/* The same errors come back at every reading, so only a start or a moving charge brings news. */
	double news = fmin(1, stretch->freshness + heeded * stretch->travel / NEWS_TRAVEL);
	guess->log_weight += news * kalman_correct(guess_filter(guess), &voltage);
	guess->values[UNKNOWN_SOC] = clamp(values[UNKNOWN_SOC], -0.02, 1.02);
	guess->values[UNKNOWN_SHRINKAGE] = clamp(values[UNKNOWN_SHRINKAGE], SHRINKAGE_MIN, SHRINKAGE_MAX);
}
