/* The steps of a Kalman filter, on arrays that the caller owns. */
#pragma once

#define KALMAN_MAX 24

struct kalman {
	unsigned size;
	double *values;
	double *covariance; /* size rows of size */

	/*
	 * How far the values are off if the measurements have erred the same way all along. A filter takes
	 * its errors for independent, and so its covariance alone promises too much. May be NULL.
	 */
	double *skew;
};

struct kalman_measurement {
	double slopes[KALMAN_MAX]; /* by each value */
	double surprise;           /* measured, less predicted */
	double variance;
	double usual_variance;       /* of the surprise; up to this, a small surprise costs no likelihood */
	double deafness[KALMAN_MAX]; /* the share of its correction that each value goes without */
	double lasting_error;        /* for the skew */
};

static inline double *kalman_variance(struct kalman filter, unsigned index)
{
	return &filter.covariance[index * filter.size + index];
}

/* Forgets all that was known of one value. */
void kalman_reset(struct kalman filter, unsigned index, double value, double doubt);

/* One value grows by a multiple of another. */
void kalman_accumulate(struct kalman filter, unsigned to, unsigned from, double factor);

/* A value keeps a share of itself, and tends to be unknown by doubt around 0. */
void kalman_fade(struct kalman filter, unsigned index, double kept, double doubt);

/* Returns the logarithm of its likelihood. An outlier counts for little. */
double kalman_correct(struct kalman filter, const struct kalman_measurement *measurement);

/* The same for a measurement of one value itself. */
double kalman_observe(struct kalman filter, unsigned index, double value, double doubt);

/* Makes filter stand for both, with other's share of the whole. */
void kalman_blend(struct kalman filter, struct kalman other, double share);
