/*
 * An equivalent circuit of one cell. Currents are rates, in capacities an hour, and states of charge run
 * from 0 to 1, so that a model suits any size of cell. docs/state-of-charge.md has the equation.
 */
#pragma once

#include <math.h>
#include <stdbool.h>

#define MODEL_CURVE_POINTS 57
#define MODEL_SHAPE_POINTS 11
#define MODEL_CREDIT_MAX 512
#define S_PER_H 3600.0
#define S_PER_MONTH (30 * 24 * S_PER_H)

/* Each is a resistance that takes its own time to follow the current. */
enum branch {
	BRANCH_INSTANT,
	BRANCH_2_S,
	BRANCH_10_S, /* this and the slower ones also hold charge back from the surface */
	BRANCH_50_S,
	BRANCH_250_S,
	BRANCH_1000_S,
	BRANCH_COUNT,
};

#define BRANCH_FIRST_SLOW BRANCH_10_S
#define SLOW_BRANCHES (BRANCH_COUNT - BRANCH_FIRST_SLOW)

extern const double model_curve_soc[MODEL_CURVE_POINTS];
extern const double model_shape_soc[MODEL_SHAPE_POINTS];
extern const double branch_seconds[BRANCH_COUNT];

/* At 25 degrees. In the cold a value grows by exp(its activation * coldness). All are doubles. */
struct circuit {
	double rest_v[MODEL_CURVE_POINTS];       /* after a discharge */
	double hysteresis_v[MODEL_SHAPE_POINTS]; /* half of what a charge leaves it higher by */
	double hysteresis_activation;

	double ohmic_v; /* at a rate of 1, as are the rest */
	double branch_v[BRANCH_COUNT];
	double branch_activation[BRANCH_COUNT];
	double branch_knee_v[BRANCH_COUNT]; /* beyond this, a drop grows as the current's logarithm */
	double fast_shape[MODEL_SHAPE_POINTS], slow_shape[MODEL_SHAPE_POINTS]; /* factors on branch_v */

	double diffusion[SLOW_BRANCHES]; /* how far the surface runs ahead of the state of charge */
	double diffusion_activation;
	double cold_loss; /* the share of the capacity that is out of reach at -10 degrees */
	double heating_k; /* of the inside, over the sensor */
};

struct cell_model {
	char credit[MODEL_CREDIT_MAX];
	double capacity_mah;
	double coldest_c, warmest_c; /* of the runs that it was fitted to */
	struct circuit circuit;
};

/* What the cell has been through. It depends on no model. */
struct cell_past {
	double rates[BRANCH_COUNT]; /* as each branch has followed the current */
	double hysteresis;          /* -1 after a discharge, 1 after a charge */
	double square_rate;         /* which heats it */
	double coldness;
};

struct cell_voltage {
	double surface_soc;
	double rest_v;       /* on the curve, at the surface's state of charge */
	double hysteresis_v; /* half of the gap, at this temperature */
	double fast_v, slow_v;
	double total_v;
	double branch_v[BRANCH_COUNT], diffusion[BRANCH_COUNT]; /* for each unit of a branch's rate */
};

static inline double square(double value)
{
	return value * value;
}

static inline double clamp(double value, double low, double high)
{
	return value < low ? low : value > high ? high : value;
}

/* 0 at 25 degrees, and linear in the inverse of the absolute temperature, as Arrhenius has it. */
double coldness_at(double celsius);

/* The share of an earlier hysteresis that is left after this much charge has passed. */
double hysteresis_kept(double travel);

void cell_past_step(struct cell_past *past, double seconds, double rate, double celsius);

struct cell_voltage circuit_voltage(const struct circuit *circuit, const struct cell_past *past, double soc);

/* For use on another make of cell. */
void model_lend(struct cell_model *model);

/* The curve after a discharge, and its inverse. Both are flat beyond its ends. */
double circuit_rest_v(const struct circuit *circuit, double soc);
double circuit_soc_at(const struct circuit *circuit, double rest_v);

/* The same, going on past full as the curve ends, so that a filter which has run over is drawn back. */
double circuit_rest_beyond_v(const struct circuit *circuit, double soc);
double circuit_soc_beyond(const struct circuit *circuit, double rest_v);

/* The curve as a filter sees it, which is only so sure of the state of charge. */
struct curve_fit {
	double rest_v, slope_v;
	double variance; /* that a straight line leaves out */
};
struct curve_fit circuit_rest_near(const struct circuit *circuit, double soc, double soc_variance);

/* The last of the rising points that is not above value, and never the last of all. */
unsigned segment_of(const double *points, unsigned count, double value);
