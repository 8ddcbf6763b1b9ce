#include "ctl/cell/squares.h"

#include <math.h>
#include <string.h>

void squares_clear(struct squares *squares, unsigned size)
{
	memset(squares, 0, sizeof(*squares));
	squares->size = size;
}

void squares_add(struct squares *squares, const struct term *terms, unsigned count, double shortfall,
                 double weight)
{
	for (const struct term *row = terms; row < terms + count; row++) {
		squares->right[row->unknown] += weight * row->slope * shortfall;
		for (const struct term *column = terms; column < terms + count; column++)
			squares->matrix[row->unknown][column->unknown] += weight * row->slope * column->slope;
	}
}

/* Cholesky's: the lower triangle that, times its transpose, is the damped matrix. */
static bool factorise(struct squares *squares, double damping)
{
	double(*factor)[SQUARES_MAX] = squares->factor;

	for (unsigned row = 0; row < squares->size; row++) {
		for (unsigned column = 0; column <= row; column++) {
			double rest = squares->matrix[row][column] * (row == column ? 1 + damping : 1);

			for (unsigned i = 0; i < column; i++)
				rest -= factor[row][i] * factor[column][i];
			if (row == column && !(rest > 0))
				return false;
			factor[row][column] = row == column ? sqrt(rest) : rest / factor[column][column];
		}
	}
	return true;
}

bool squares_solve(struct squares *squares, double damping, double *ret_steps)
{
	if (!factorise(squares, damping))
		return false;

	for (unsigned row = 0; row < squares->size; row++) {
		ret_steps[row] = squares->right[row];
		for (unsigned i = 0; i < row; i++)
			ret_steps[row] -= squares->factor[row][i] * ret_steps[i];
		ret_steps[row] /= squares->factor[row][row];
	}
	for (unsigned row = squares->size; row-- > 0;) {
		for (unsigned i = row + 1; i < squares->size; i++)
			ret_steps[row] -= squares->factor[i][row] * ret_steps[i];
		ret_steps[row] /= squares->factor[row][row];
	}
	return true;
}
