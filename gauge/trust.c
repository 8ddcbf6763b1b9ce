#include "gauge/trust.h"

#define KNEE_FOOT 2.5

static const struct deviations likenesses[] = {
	[LIKENESS_CELL] = {
		.fast_scale = 0.15, .slow_scale = 0.03, .hysteresis_scale = 0.01, .scale_travel = 1,
		.curve_v = 0.001, .curve_shift = 0.007, .shift_travel = 0.3,
		.rest_error = 0.2, .least_doubt = 0.003,
	},
	[LIKENESS_MAKE] = {
		.fast_scale = 0.3, .slow_scale = 0.3, .hysteresis_scale = 0.2, .scale_travel = 30,
		.curve_v = 0.003, .curve_share = 0.006, .curve_shift = 0.007, .shift_travel = 0.1,
		.flat_slope_v = 0.2, .rest_error = 0.6, .least_doubt = 0.005,
	},
	[LIKENESS_CHEMISTRY] = {
		.fast_scale = 0.5, .slow_scale = 0.5, .hysteresis_scale = 0.5, .scale_travel = 30,
		.curve_v = 0.006, .curve_share = 0.025, .curve_shift = 0.01, .shift_travel = 0.03,
		.flat_slope_v = 0.35, .rest_error = 0.6, .least_doubt = 0.01,
	},
};

const struct deviations *trust_deviations(const struct trust *trust)
{
	return &likenesses[trust->likeness];
}

double trust_curve_v(const struct trust *trust, const struct circuit *circuit)
{
	const struct deviations *deviations = trust_deviations(trust);
	double rise_v = circuit_rest_v(circuit, 0.9) - circuit_rest_v(circuit, 0.1);

	return hypot(deviations->curve_v, deviations->curve_share * rise_v);
}

static bool has_plateau(const struct circuit *circuit)
{
	return circuit_rest_v(circuit, 0.7) - circuit_rest_v(circuit, 0.4) < 0.3 * PLATEAU_SLOPE_V;
}

double trust_in_slope(const struct trust *trust, const struct circuit *circuit, double slope_v)
{
	/* Makes differ most at the foot of a knee. */
	double flat_v = trust_deviations(trust)->flat_slope_v * (has_plateau(circuit) ? KNEE_FOOT : 1);

	return flat_v > 0 ? clamp(slope_v / flat_v - 1, 0, 1) : 1;
}

enum bearing bearing_next(enum bearing bearing, const struct circuit *circuit, double slope_v)
{
	if (bearing == BEARING_UNREAD)
		return slope_v > STEEP_SLOPE_V || !has_plateau(circuit) ? BEARING_FOUND : BEARING_LOST;
	if (bearing == BEARING_LOST && slope_v > STEEP_SLOPE_V)
		return BEARING_AT_FIRST_KNEE;
	return bearing == BEARING_AT_FIRST_KNEE && slope_v < PLATEAU_SLOPE_V ? BEARING_FOUND : bearing;
}
