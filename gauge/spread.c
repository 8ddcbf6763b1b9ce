#include "gauge/spread.h"

/* A cell that leaps by this much has reached a knee, or been replaced: it has not been leaking. */
#define LEAP_V 0.015
#define LOAD_CHANGE_V 0.005
#define FLAT_SLOPE_V 0.4
#define SHRINKAGE_DOUBT_MAX 0.3
#define FAR_KNEE 0.3
#define ALIKE_STRETCHES 30

/* Deviations: at first, and what a cycle and a month add to them. */
static const struct {
	double first, cycle, month;
} doubts[DIFFERENCE_COUNT] = {
	[DIFFERENCE_LEAD] = { 0.02, 0.003, 0.004 }, [DIFFERENCE_SHRINKAGE] = { 0.05, 0.001, 0.002 },
	[DIFFERENCE_LEAK] = { 0.05, 0, 0.02 },      [DIFFERENCE_SAG] = { 0.2, 0.05, 0.05 },
	[DIFFERENCE_READING_V] = { 0.002, 0, 0 },
};

static struct kalman filter_of(struct odd_cell *cell)
{
	return (struct kalman){ DIFFERENCE_COUNT, cell->values, .covariance = cell->covariance };
}

void spread_init(struct spread *spread, unsigned cell_count)
{
	spread->cell_count = cell_count;
	spread->seconds = 0;
	for (struct odd_cell *cell = spread->cells; cell < spread->cells + cell_count; cell++) {
		*cell = (struct odd_cell){ 0 };
		for (enum difference difference = 0; difference < DIFFERENCE_COUNT; difference++)
			kalman_reset(filter_of(cell), difference, 0, doubts[difference].first);
	}
}

static void predict(struct odd_cell *cell, double charge, double months)
{
	struct kalman filter = filter_of(cell);

	cell->crossed += cell->on_plateau ? charge : 0;
	cell->values[DIFFERENCE_LEAD] -= cell->bled;
	kalman_accumulate(filter, DIFFERENCE_LEAD, DIFFERENCE_SHRINKAGE, charge);
	kalman_accumulate(filter, DIFFERENCE_LEAD, DIFFERENCE_LEAK, -months);

	/* The same lead seems greater or smaller as the cells go along a curve that is not quite theirs. */
	*kalman_variance(filter, DIFFERENCE_LEAD) +=
		square(fmin(0.5 * fabs(cell->values[DIFFERENCE_LEAD]), 0.03)) * fabs(charge);

	/* The bleed current is only reckoned, and a leak must not be made of its error. */
	*kalman_variance(filter, DIFFERENCE_LEAD) += square(0.03) * fabs(cell->bled);
	for (enum difference difference = 0; difference < DIFFERENCE_COUNT; difference++)
		*kalman_variance(filter, difference) += fabs(charge) * square(doubts[difference].cycle) +
		                                        months * square(doubts[difference].month);
}

/* Where the median cell is on the curve, and what else its voltage holds. */
struct reference {
	const struct circuit *circuit;
	double soc, soc_variance, rest_v, slope_v;
	double drop_v;
	bool load_changed;
	double seconds;
};

/* A leap that comes with a load is resistance. Any other may also be the loss of a cell in parallel. */
static void doubt_anew(struct odd_cell *cell, const struct reference *median, double surprise_v, double miss)
{
	struct kalman filter = filter_of(cell);
	double *shrinkage = kalman_variance(filter, DIFFERENCE_SHRINKAGE);

	if (median->load_changed && fabs(median->drop_v) > LOAD_CHANGE_V) {
		*kalman_variance(filter, DIFFERENCE_SAG) += square(surprise_v / median->drop_v);
		return;
	}
	*kalman_variance(filter, DIFFERENCE_LEAD) += square(miss);
	if (cell->bearing != BEARING_FOUND || *shrinkage > square(SHRINKAGE_DOUBT_MAX))
		return;

	/* At the far knee, the miss is what a wrong capacity has added up to on the way. */
	if (fabs(cell->crossed) > FAR_KNEE) {
		kalman_accumulate(filter, DIFFERENCE_LEAD, DIFFERENCE_SHRINKAGE, -cell->crossed);
		*shrinkage += square(2 * miss / cell->crossed);
		kalman_accumulate(filter, DIFFERENCE_LEAD, DIFFERENCE_SHRINKAGE, cell->crossed);
	} else {
		*shrinkage += square(miss);
	}
}

/* A difference errs alike for minutes, so each says little, unless the filter has just been put in doubt. */
static double variance_of(struct odd_cell *cell, const struct reference *median, double own_v)
{
	struct kalman filter = filter_of(cell);
	bool in_doubt = *kalman_variance(filter, DIFFERENCE_LEAD) >= square(doubts[DIFFERENCE_LEAD].first) ||
	                *kalman_variance(filter, DIFFERENCE_SAG) > 1;

	return (square(0.003) + square(0.2 * own_v) + square(0.05 * median->drop_v)) *
	       (in_doubt ? 1 : ALIKE_STRETCHES);
}

static void follow_plateau(struct odd_cell *cell, double slope_v)
{
	if (!cell->on_plateau && slope_v < PLATEAU_SLOPE_V) {
		cell->on_plateau = true;
		cell->crossed = 0;
	}
	cell->on_plateau &= slope_v < STEEP_SLOPE_V;
}

static void correct(struct odd_cell *cell, const struct reference *median)
{
	const struct circuit *circuit = median->circuit;
	double *values = cell->values;
	double rest_v = fmax(median->rest_v + cell->apart_vs / median->seconds -
	                             values[DIFFERENCE_SAG] * median->drop_v,
	                     circuit_rest_v(circuit, 0));
	double expected_soc = median->soc + values[DIFFERENCE_LEAD],
	       miss = circuit_soc_beyond(circuit, rest_v) - expected_soc;
	double surprise_v = rest_v - circuit_rest_beyond_v(circuit, expected_soc);
	double own_slope_v = circuit_rest_near(circuit, expected_soc + miss, 0).slope_v;

	if (fabs(surprise_v) > (fabs(surprise_v - cell->surprise_v) > LEAP_V ? LEAP_V : 2 * LEAP_V))
		doubt_anew(cell, median, surprise_v, miss);
	cell->surprise_v = surprise_v;
	cell->bearing = bearing_next(cell->bearing, circuit, own_slope_v);
	follow_plateau(cell, own_slope_v);

	/* The slope over all that either cell may be at, and as far as the reading would take it. */
	double slope_v =
		circuit_rest_near(circuit, expected_soc + miss / 2, median->soc_variance + square(miss) / 12)
			.slope_v;
	struct kalman_measurement difference = {
		.slopes = { [DIFFERENCE_LEAD] = slope_v,
		            [DIFFERENCE_SAG] = median->drop_v,
		            [DIFFERENCE_READING_V] = 1 },
		.surprise = surprise_v,
		.variance = variance_of(cell, median, rest_v - median->rest_v),

		/* On a flat curve the lead soaks up the median cell's error, which would pass for either
		   ailment. */
		.deafness = { [DIFFERENCE_SHRINKAGE] =
		                      cell->bearing != BEARING_FOUND || own_slope_v < FLAT_SLOPE_V,
		              [DIFFERENCE_LEAK] = fmin(slope_v, median->slope_v) < FLAT_SLOPE_V,
		              [DIFFERENCE_READING_V] = 1 },
	};

	kalman_correct(filter_of(cell), &difference);
	values[DIFFERENCE_LEAD] = clamp(values[DIFFERENCE_LEAD], -1, 1);
	values[DIFFERENCE_SHRINKAGE] = clamp(values[DIFFERENCE_SHRINKAGE], SHRINKAGE_MIN, SHRINKAGE_MAX);
}

void spread_correct(struct spread *spread, const struct estimator *median)
{
	const struct stretch *stretch = &median->last;
	const double *values = median->knowledge.guess.values;
	double slow_share = 1 + values[UNKNOWN_SLOW_SCALE];
	double soc = clamp(estimator_soc(median) + stretch->surface_lead * fmax(0, slow_share), 0, 1);
	struct reference reference = {
		.circuit = &median->model->circuit,
		.soc = soc,
		.soc_variance = square(estimator_belief(median, UNKNOWN_SOC).doubt),
		.rest_v = circuit_rest_v(&median->model->circuit, soc),
		.slope_v = stretch->slope_v,
		.drop_v = stretch->fast_v * (1 + values[UNKNOWN_FAST_SCALE]) + stretch->slow_v * slow_share,
		.seconds = spread->seconds,
	};
	double charge = (stretch->rate - values[UNKNOWN_OFFSET]) * (1 + values[UNKNOWN_SHRINKAGE]) *
	                spread->seconds / S_PER_H;

	reference.load_changed = fabs(reference.drop_v - spread->drop_v) > LOAD_CHANGE_V;
	spread->drop_v = reference.drop_v;
	for (struct odd_cell *cell = spread->cells; cell < spread->cells + spread->cell_count; cell++) {
		predict(cell, charge, spread->seconds / S_PER_MONTH);
		if (spread->seconds > 0)
			correct(cell, &reference);
		cell->apart_vs = cell->bled = 0;
	}
	spread->seconds = 0;
}

struct belief spread_believe(const struct spread *spread, unsigned cell, enum difference difference)
{
	const struct odd_cell *odd = &spread->cells[cell];

	return (struct belief){ odd->values[difference],
		                sqrt(fmax(0, odd->covariance[difference * (DIFFERENCE_COUNT + 1)])) };
}

void spread_resume(struct spread *spread, unsigned cell, enum difference difference, struct belief belief)
{
	kalman_reset(filter_of(&spread->cells[cell]), difference,
	             fmax(belief.value, difference == DIFFERENCE_SHRINKAGE ? SHRINKAGE_MIN : -INFINITY),
	             belief.doubt);
}
