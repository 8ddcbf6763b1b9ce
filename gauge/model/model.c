#include "gauge/model/model.h"

#define KELVIN_AT_0_C 273.15
#define KELVIN_AT_25_C 298.15

#define HYSTERESIS_TRAVEL 0.03
#define HEATING_S 400.0
#define HEATING_ACTIVATION 6.0 /* a cold cell has more resistance to heat it */
#define COLDNESS_PER_K (1 / 270.0)
#define COLDNESS_AT_MINUS_10_C 0.133
#define NARROWEST_SPAN 0.01
#define TOP_SPAN 0.02
#define CHARGE_LEAD_SHARE 0.1
#define LENT_DIFFUSION_MAX 0.02
#define SMOOTHING_SPAN 0.12
#define SMOOTHING_PARTS 8

/* clang-format off */
const double model_curve_soc[MODEL_CURVE_POINTS] = {
	0, 0.003, 0.006, 0.01, 0.015, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.09, 0.1, 0.12, 0.14, 0.16, 0.18,
	0.2, 0.225, 0.25, 0.275, 0.3, 0.325, 0.35, 0.375, 0.4, 0.425, 0.45, 0.475, 0.5, 0.525, 0.55, 0.575,
	0.6, 0.625, 0.65, 0.675, 0.7, 0.725, 0.75, 0.775, 0.8, 0.825, 0.85, 0.875, 0.9, 0.925,
	0.95, 0.96, 0.97, 0.98, 0.985, 0.99, 0.994, 0.997, 1,
};
/* clang-format on */
const double model_shape_soc[MODEL_SHAPE_POINTS] = { 0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.45, 0.6, 0.75, 0.9, 1 };
const double branch_seconds[BRANCH_COUNT] = { 0, 2, 10, 50, 250, 1000 };

unsigned segment_of(const double *points, unsigned count, double value)
{
	unsigned low = 0, high = count - 1;

	while (high - low > 1) {
		unsigned middle = (low + high) / 2;

		*(value < points[middle] ? &high : &low) = middle;
	}
	return low;
}

static double interpolate(const double *from, const double *to, unsigned count, double value)
{
	unsigned i = segment_of(from, count, value);

	return to[i] + (to[i + 1] - to[i]) * clamp((value - from[i]) / (from[i + 1] - from[i]), 0, 1);
}

static double shape_at(const double *shape, double soc)
{
	return interpolate(model_shape_soc, shape, MODEL_SHAPE_POINTS, soc);
}

double circuit_rest_v(const struct circuit *circuit, double soc)
{
	return interpolate(model_curve_soc, circuit->rest_v, MODEL_CURVE_POINTS, soc);
}

double circuit_soc_at(const struct circuit *circuit, double rest_v)
{
	return interpolate(circuit->rest_v, model_curve_soc, MODEL_CURVE_POINTS, rest_v);
}

static double top_slope_v(const struct circuit *circuit)
{
	return (circuit_rest_v(circuit, 1) - circuit_rest_v(circuit, 1 - TOP_SPAN)) / TOP_SPAN;
}

double circuit_rest_beyond_v(const struct circuit *circuit, double soc)
{
	return circuit_rest_v(circuit, soc) + (soc > 1 ? (soc - 1) * top_slope_v(circuit) : 0);
}

double circuit_soc_beyond(const struct circuit *circuit, double rest_v)
{
	double over_v = rest_v - circuit_rest_v(circuit, 1);

	return over_v > 0 ? 1 + over_v / top_slope_v(circuit) : circuit_soc_at(circuit, rest_v);
}

/* By three points, as an unscented filter does: a tangent would not see the knee that is just beside it. */
struct curve_fit circuit_rest_near(const struct circuit *circuit, double soc, double soc_variance)
{
	double span = fmax(sqrt(3 * soc_variance), NARROWEST_SPAN);
	double below_v = circuit_rest_beyond_v(circuit, soc - span),
	       above_v = circuit_rest_beyond_v(circuit, soc + span);
	double at_v = circuit_rest_beyond_v(circuit, soc), bend_v = (above_v + below_v - 2 * at_v) / 6;

	return (struct curve_fit){ at_v + bend_v, (above_v - below_v) / (2 * span), 4 * square(bend_v) };
}

double coldness_at(double celsius)
{
	return KELVIN_AT_25_C / (KELVIN_AT_0_C + celsius) - 1;
}

double hysteresis_kept(double travel)
{
	return exp(-travel / HYSTERESIS_TRAVEL);
}

static void follow(double *value, double target, double kept)
{
	*value = target + (*value - target) * kept;
	if (fabs(*value) < 1e-12)
		*value = 0; /* a long rest would end in subnormal numbers, which are slow */
}

void cell_past_step(struct cell_past *past, double seconds, double rate, double celsius)
{
	past->rates[BRANCH_INSTANT] = rate;
	for (enum branch branch = BRANCH_2_S; branch < BRANCH_COUNT; branch++)
		follow(&past->rates[branch], rate, exp(-seconds / branch_seconds[branch]));
	follow(&past->square_rate, square(rate), exp(-seconds / HEATING_S));

	/* By the trend, since a short pulse the other way is undone as soon as it is over. */
	double trend = past->rates[BRANCH_250_S];
	follow(&past->hysteresis, copysign(1, trend), hysteresis_kept(fabs(trend) * seconds / S_PER_H));
	past->coldness = coldness_at(celsius);
}

struct cell_voltage circuit_voltage(const struct circuit *circuit, const struct cell_past *past, double soc)
{
	double cold = fmax(0, past->coldness);
	double heating_k = circuit->heating_k * exp(HEATING_ACTIVATION * past->coldness) * past->square_rate;
	double inside = past->coldness - heating_k * COLDNESS_PER_K;
	double usable_soc = soc - (1 - soc) * circuit->cold_loss * square(cold / COLDNESS_AT_MINUS_10_C);
	double fast_shape = shape_at(circuit->fast_shape, usable_soc);
	double slow_shape = shape_at(circuit->slow_shape, usable_soc);
	double diffusion = exp(circuit->diffusion_activation * inside);
	double hysteresis_v = shape_at(circuit->hysteresis_v, soc);
	struct cell_voltage voltage = {
		.surface_soc = usable_soc,
		.hysteresis_v = hysteresis_v * exp(circuit->hysteresis_activation * cold),
		.fast_v = circuit->ohmic_v * past->rates[BRANCH_INSTANT],
	};

	for (enum branch branch = 0; branch < BRANCH_COUNT; branch++) {
		bool slow = branch >= BRANCH_FIRST_SLOW;
		double knee_v = circuit->branch_knee_v[branch], rate = past->rates[branch];

		voltage.branch_v[branch] = circuit->branch_v[branch] * (slow ? slow_shape : fast_shape) *
		                           exp(circuit->branch_activation[branch] * inside);
		*(slow ? &voltage.slow_v : &voltage.fast_v) +=
			knee_v * asinh(voltage.branch_v[branch] * rate / knee_v);
		if (slow)
			voltage.diffusion[branch] =
				circuit->diffusion[branch - BRANCH_FIRST_SLOW] * diffusion;
		voltage.surface_soc += voltage.diffusion[branch] * rate;
	}

	/* Runs are discharges. They say nothing of a charge, which must not seem to end long before it does.
	 */
	voltage.surface_soc =
		fmin(voltage.surface_soc, usable_soc + CHARGE_LEAD_SHARE * fmax(0, 1 - usable_soc));
	voltage.rest_v = circuit_rest_v(circuit, voltage.surface_soc);
	voltage.total_v = voltage.rest_v + hysteresis_v + voltage.hysteresis_v * past->hysteresis +
	                  voltage.fast_v + voltage.slow_v;
	return voltage;
}

void model_lend(struct cell_model *model)
{
	const struct circuit own = model->circuit;

	/* Makes differ in where their curves ripple. The knees at the ends are left as they are. */
	for (unsigned i = 0; i < MODEL_CURVE_POINTS; i++) {
		double soc = model_curve_soc[i], span = fmin(SMOOTHING_SPAN, fmin(soc, 1 - soc) * 0.7),
		       sum_v = 0;

		for (int part = -SMOOTHING_PARTS; part <= SMOOTHING_PARTS; part++)
			sum_v += circuit_rest_v(&own, soc + span * part / SMOOTHING_PARTS);
		model->circuit.rest_v[i] = sum_v / (2 * SMOOTHING_PARTS + 1);
	}

	for (unsigned i = 0; i < SLOW_BRANCHES; i++)
		model->circuit.diffusion[i] = fmin(own.diffusion[i], LENT_DIFFUSION_MAX);

	/* A laboratory's cold runs come last, so this also holds how far its one cell had aged by then. */
	model->circuit.cold_loss = 0;
}
