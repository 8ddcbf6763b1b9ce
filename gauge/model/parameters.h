/* The numbers of a circuit in one table, for the file's reader and writer and for the fit. */
#pragma once

#include <stddef.h>

#include "gauge/model/model.h"

#define CIRCUIT_NUMBERS (sizeof(struct circuit) / sizeof(double))

struct circuit_parameter {
	const char *name;      /* NULL ends the table */
	unsigned first, count; /* among the circuit's numbers */
	double min, max;
	bool is_factor; /* always positive, and so fitted by its logarithm */

	/* What is believed before any log is read, in logarithms for a factor. A doubt of 0 is no belief. */
	double typical, doubt;
	double neighbour_doubt; /* of the step from one number to the next */
};

extern const struct circuit_parameter circuit_parameters[];

#define CIRCUIT_INDEX(member) ((unsigned)(offsetof(struct circuit, member) / sizeof(double)))

/* The same circuit, by name or by index. */
union circuit_numbers {
	struct circuit circuit;
	double numbers[CIRCUIT_NUMBERS];
};
