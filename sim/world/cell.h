/* One cell, or several in parallel: an open-circuit curve, a resistance, and the heat that it makes. */
#pragma once

#include <stdbool.h>

#include "lib/core/chemistry.h"

struct cell {
	enum chemistry chemistry;
	double capacity_mah;
	double ohm;
	double soc; /* 0 to 1, and beyond if it is abused */
	double celsius;
	double leak_ma;

	bool relaxes; /* and has hysteresis, and more resistance in the cold */
	double relaxing_mv[2], hysteresis;
};

/* Cells of one pack differ a little, always in the same way for the same index. */
struct cell cell_new(enum chemistry chemistry, double rated_mah, unsigned index);

/* With no current at this moment. */
double cell_open_circuit_mv(const struct cell *cell);
void cell_pass_current(struct cell *cell, double current_ma, double ambient_c, double seconds);
