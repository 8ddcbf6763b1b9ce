#include "sim/world/cell.h"

#include <math.h>

#include "lib/base/macros.h"

#define START_SOC 0.6
#define START_C 25.0

/* These scale with capacity, as they do when cells are put in parallel. */
#define OHM_AMPERE_HOURS 0.04
#define JOULES_PER_KELVIN_AH 18.0
#define WATTS_PER_KELVIN_AH 0.04

/* Made-up cells, like real ones in shape. The outer points are what overcharge and deep discharge do. */
static const double curve_soc[] = { -0.04, 0, 0.03, 0.08, 0.15, 0.3, 0.45, 0.6, 0.75, 0.9, 0.97, 1, 1.06 };
static const double curve_mv[CHEMISTRY_COUNT][ARRAY_LEN(curve_soc)] = {
	[CHEMISTRY_NMC] = { 1000, 2850, 3150, 3335, 3440, 3585, 3700, 3830, 3965, 4085, 4150, 4195, 4700 },
	[CHEMISTRY_NCA] = { 1000, 2750, 3170, 3345, 3430, 3565, 3655, 3790, 3920, 4065, 4140, 4190, 4700 },
	[CHEMISTRY_LFP] = { 1000, 2450, 2900, 3150, 3220, 3274, 3296, 3308, 3330, 3342, 3365, 3480, 4500 },
};

/* Of a cell that relaxes. These too are made up, and take another form than the estimator's model. */
#define DOUBLING_K 20.0
#define HYSTERESIS_SOC 0.04
static const double hysteresis_mv[CHEMISTRY_COUNT] = {
	[CHEMISTRY_NMC] = 6, [CHEMISTRY_NCA] = 8, [CHEMISTRY_LFP] = 16
};
static const struct {
	double seconds, share; /* of its resistance */
} relaxations[] = { { 35, 0.6 }, { 700, 0.5 } };

struct cell cell_new(enum chemistry chemistry, double rated_mah, unsigned index)
{
	double spread = (double)(index * 7 % 11) / 5 - 1;

	return (struct cell){
		.chemistry = chemistry,
		.capacity_mah = rated_mah * (1 + 0.004 * spread),
		.ohm = OHM_AMPERE_HOURS / (rated_mah / 1000) * (1 - 0.05 * spread),
		.soc = START_SOC,
		.celsius = START_C,
	};
}

double cell_open_circuit_mv(const struct cell *cell)
{
	const double *mv = curve_mv[cell->chemistry];
	unsigned i = 0;

	while (i + 2 < ARRAY_LEN(curve_soc) && cell->soc > curve_soc[i + 1])
		i++;
	double rested_mv =
		mv[i] + (mv[i + 1] - mv[i]) * (cell->soc - curve_soc[i]) / (curve_soc[i + 1] - curve_soc[i]);
	return fmax(0, rested_mv + cell->relaxing_mv[0] + cell->relaxing_mv[1] +
	                       cell->hysteresis * hysteresis_mv[cell->chemistry]);
}

static void relax(struct cell *cell, double current_ma, double seconds)
{
	double cold_ohm = cell->ohm * exp2((START_C - cell->celsius) / DOUBLING_K);
	double swing = current_ma * seconds / 3600 / cell->capacity_mah / HYSTERESIS_SOC;

	for (unsigned i = 0; i < ARRAY_LEN(relaxations); i++)
		cell->relaxing_mv[i] +=
			(current_ma * cold_ohm * relaxations[i].share - cell->relaxing_mv[i]) * seconds /
			(seconds + relaxations[i].seconds);
	cell->hysteresis = fmax(-1, fmin(cell->hysteresis + swing, 1));
}

void cell_pass_current(struct cell *cell, double current_ma, double ambient_c, double seconds)
{
	double ampere_hours = cell->capacity_mah / 1000;
	double heat_w = current_ma * current_ma / 1e6 * cell->ohm;
	double cooling_w = (cell->celsius - ambient_c) * WATTS_PER_KELVIN_AH * ampere_hours;

	if (cell->relaxes)
		relax(cell, current_ma, seconds);
	cell->soc += (current_ma - cell->leak_ma) * seconds / 3600 / cell->capacity_mah;
	cell->celsius += (heat_w - cooling_w) * seconds / (JOULES_PER_KELVIN_AH * ampere_hours);
}
