#include "gauge/kalman.h"

#include <math.h>

/* Of Student's distribution, which the errors are taken to have. An outlier begins at 3 deviations. */
#define FREEDOM 9.0

/* Anything smaller would in time become subnormal, and slow. */
#define NEGLIGIBLE 1e-30

static double *at(struct kalman filter, unsigned row, unsigned column)
{
	return &filter.covariance[row * filter.size + column];
}

static double scaled(double value, double factor)
{
	return fabs(value) < NEGLIGIBLE ? 0 : value * factor;
}

void kalman_reset(struct kalman filter, unsigned index, double value, double doubt)
{
	kalman_fade(filter, index, 0, doubt);
	filter.values[index] = value;
}

void kalman_accumulate(struct kalman filter, unsigned to, unsigned from, double factor)
{
	filter.values[to] += factor * filter.values[from];
	if (filter.skew)
		filter.skew[to] += factor * filter.skew[from];
	for (unsigned i = 0; i < filter.size; i++)
		*at(filter, to, i) += factor * *at(filter, from, i);
	for (unsigned i = 0; i < filter.size; i++)
		*at(filter, i, to) += factor * *at(filter, i, from);
}

void kalman_fade(struct kalman filter, unsigned index, double kept, double doubt)
{
	double variance = *at(filter, index, index);

	filter.values[index] = scaled(filter.values[index], kept);
	if (filter.skew)
		filter.skew[index] = scaled(filter.skew[index], kept);
	for (unsigned i = 0; i < filter.size; i++)
		*at(filter, i, index) = *at(filter, index, i) = scaled(*at(filter, index, i), kept);
	*at(filter, index, index) = scaled(variance, kept * kept) + (1 - kept * kept) * doubt * doubt;
}

double kalman_correct(struct kalman filter, const struct kalman_measurement *measurement)
{
	double shared[KALMAN_MAX] = { 0 }; /* each value's covariance with the measurement */
	double variance = measurement->variance, lasting_error = measurement->lasting_error;

	for (unsigned row = 0; row < filter.size; row++) {
		for (unsigned column = 0; column < filter.size; column++)
			shared[row] += *at(filter, row, column) * measurement->slopes[column];
		variance += measurement->slopes[row] * shared[row];
		lasting_error -= filter.skew ? measurement->slopes[row] * filter.skew[row] : 0;
	}

	double oddness = measurement->surprise * measurement->surprise / variance / FREEDOM;
	double width =
		measurement->usual_variance > 0 ? fmax(1, variance / measurement->usual_variance) : variance;
	double log_likelihood = -((FREEDOM + 1) * log1p(oddness) + log(width)) / 2;
	const double *deafness = measurement->deafness;
	double weight = 1 / (variance * fmax(1, oddness));

	for (unsigned row = 0; row < filter.size; row++) {
		double gain = weight * shared[row] * (1 - deafness[row]);

		filter.values[row] += gain * measurement->surprise;
		if (filter.skew)
			filter.skew[row] += gain * lasting_error;
		for (unsigned column = 0; column < filter.size; column++)
			*at(filter, row, column) -= weight * (shared[row] * shared[column]) *
			                            (1 - deafness[row] * deafness[column]);
	}
	return log_likelihood;
}

double kalman_observe(struct kalman filter, unsigned index, double value, double doubt)
{
	struct kalman_measurement measurement = { .surprise = value - filter.values[index],
		                                  .variance = doubt * doubt };

	measurement.slopes[index] = 1;
	return kalman_correct(filter, &measurement);
}

void kalman_blend(struct kalman filter, struct kalman other, double share)
{
	double apart[KALMAN_MAX] = { 0 };

	for (unsigned i = 0; i < filter.size; i++)
		apart[i] = other.values[i] - filter.values[i];
	for (unsigned row = 0; row < filter.size; row++) {
		filter.values[row] += share * apart[row];
		if (filter.skew)
			filter.skew[row] += share * (other.skew[row] - filter.skew[row]);
		for (unsigned column = 0; column < filter.size; column++)
			*at(filter, row, column) +=
				share * (*at(other, row, column) - *at(filter, row, column)) +
				share * (1 - share) * (apart[row] * apart[column]);
	}
}
