/* One Kalman filter of a cell's state of charge. The estimator weighs several against each other. */
#pragma once

#include "gauge/kalman.h"
#include "gauge/trust.h"

#define CURVE_ERRORS 11

enum unknown {
	/* These outlast a restart, and are stored in this order */
	UNKNOWN_SOC,
	UNKNOWN_OFFSET,     /* of the current sensor, as a rate */
	UNKNOWN_SHRINKAGE,  /* rated over true capacity, less 1; the sensor's gain is part of it */
	UNKNOWN_FAST_SCALE, /* by what share these three are greater than the model has them */
	UNKNOWN_SLOW_SCALE,
	UNKNOWN_HYSTERESIS_SCALE,
	UNKNOWN_READING_V, /* the error of the voltage's reading */
	UNKNOWN_CURVE_V,   /* the first of the curve's errors, which are spread evenly from empty to full */

	/* What is left of a past that nobody saw */
	UNKNOWN_RATE_250_S = UNKNOWN_CURVE_V + CURVE_ERRORS,
	UNKNOWN_RATE_1000_S,
	UNKNOWN_HYSTERESIS,

	/* The model's other errors, in deviations */
	UNKNOWN_CURVE_SHIFT,  /* along the curve */
	UNKNOWN_CHARGE_ERROR, /* after a charge, of which the runs say little */
	UNKNOWN_PASSING_ERROR,
	UNKNOWN_COUNT,
};

#define UNKNOWNS_LASTING UNKNOWN_RATE_250_S
#define SHRINKAGE_MIN (-0.5)
#define SHRINKAGE_MAX 2.0

/* The means of some seconds of readings, and of what the model made of them. */
struct stretch {
	double seconds;
	double rate, gross_rate;
	double rate_step; /* from one reading to the next */
	double travel;    /* the charge that passed, without pulses that undid each other */
	double rest_v;    /* the voltage, less all that the model adds to its curve */
	double fast_v, slow_v;
	double surface_lead;

	/* As of its end */
	struct cell_voltage model;
	double hysteresis, coldness;
	double recent_rate; /* an amount */
	double diffusion_v; /* what the surface's lead is worth */
	double emptiness;   /* 0, and up to 2 where a cell is about to give out */
	double unfitted_k;  /* how far the temperature is outside the model's runs */
	double slope_v;     /* of the curve, where it has this voltage */
	bool teaches_capacity;
	double freshness; /* 1 at a start, and then fading */
	double unseen_v;  /* the doubt about the quicker branches, just after a start under load */
};

struct belief {
	double value, doubt; /* a deviation */
};

struct guess {
	double log_weight;
	double values[UNKNOWN_COUNT], skew[UNKNOWN_COUNT];
	double covariance[UNKNOWN_COUNT * UNKNOWN_COUNT];
};

static inline struct kalman guess_filter(struct guess *guess)
{
	return (struct kalman){ UNKNOWN_COUNT, guess->values, guess->covariance, guess->skew };
}

static inline double guess_variance(const struct guess *guess, enum unknown unknown)
{
	return guess->covariance[unknown * UNKNOWN_COUNT + unknown];
}

static inline struct belief guess_belief(const struct guess *guess, enum unknown unknown)
{
	return (struct belief){ guess->values[unknown],
		                sqrt(fabs(guess_variance(guess, unknown)) + square(guess->skew[unknown])) };
}

/* Knows nothing yet. The state of charge and the unseen past are left for the caller to set. */
void guess_init(struct guess *guess, const struct circuit *circuit, const struct trust *trust);

void guess_predict(struct guess *guess, const struct circuit *circuit, const struct trust *trust,
                   const struct stretch *stretch);
void guess_correct(struct guess *guess, const struct circuit *circuit, const struct trust *trust,
                   const struct stretch *stretch);

/* How far the drop under load may be from the model's, now. */
double stretch_unsure_v(const struct stretch *stretch);
