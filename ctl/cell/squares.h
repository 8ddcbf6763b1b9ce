/* The normal equations of a least-squares problem in which each equation has few of the unknowns. */
#pragma once

#include <stdbool.h>

#define SQUARES_MAX 256

struct term {
	unsigned unknown;
	double slope;
};

struct squares {
	unsigned size;
	double matrix[SQUARES_MAX][SQUARES_MAX], right[SQUARES_MAX];
	double factor[SQUARES_MAX][SQUARES_MAX];
};

void squares_clear(struct squares *squares, unsigned size);

/* The terms, times their unknowns' steps, should add up to shortfall. */
void squares_add(struct squares *squares, const struct term *terms, unsigned count, double shortfall,
                 double weight);

/* With Marquardt's damping, which shortens the steps. False if there is no solution. */
bool squares_solve(struct squares *squares, double damping, double *ret_steps);
