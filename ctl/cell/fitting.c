#include "ctl/cell/fitting.h"

#include <stdlib.h>
#include <string.h>

/* Samples err alike, so each counts for a part of one. Where the two kinds disagree, the runs are right. */
#define RUN_WEIGHT 0.15
#define SLOW_WEIGHT 0.02
#define OUTLIER_DEVIATIONS 2.0

#define MISCOUNT_DOUBT 0.02
#define SHAPE_ANCHOR 7     /* the point at which both shapes are 1 */
#define SHAPE_LOW_POINTS 5 /* below these a cell's resistance may climb fast */
#define LEAST_RISE_V 1e-4
#define NUDGE 1e-6
#define DAMPING_TRIES 10

_Static_assert(CIRCUIT_NUMBERS + EVIDENCE_LOGS_MAX <= SQUARES_MAX, "raise SQUARES_MAX");

/* The cost of a candidate, and if squares is not NULL, the equations for a better one. */
struct tally {
	const struct cell_evidence *evidence;
	const struct candidate *candidate;
	struct squares *squares;
	double cost;
};

static double moved(const struct circuit_parameter *parameter, double value, double step)
{
	return parameter->is_factor ? value * exp(step) : value + step;
}

static double as_fitted(const struct circuit_parameter *parameter, double value)
{
	return parameter->is_factor ? log(value) : value;
}

static void expect(struct tally *tally, unsigned unknown, double shortfall, double doubt)
{
	tally->cost += square(shortfall / doubt);
	if (tally->squares)
		squares_add(tally->squares, &(struct term){ unknown, 1 }, 1, shortfall, 1 / square(doubt));
}

/* Of the rise from the unknown before. */
static void expect_rise(struct tally *tally, unsigned unknown, double shortfall, double doubt)
{
	const struct term terms[] = { { unknown, 1 }, { unknown - 1, -1 } };

	tally->cost += square(shortfall / doubt);
	if (tally->squares)
		squares_add(tally->squares, terms, ARRAY_LEN(terms), shortfall, 1 / square(doubt));
}

/* The transfer of charge at the electrodes is quick, slows most in the cold, and soon bends. */
static double typical(const struct circuit_parameter *parameter, unsigned i)
{
	if (parameter->first == CIRCUIT_INDEX(branch_activation) && i == BRANCH_INSTANT)
		return 18;
	return parameter->first == CIRCUIT_INDEX(branch_knee_v) && i < BRANCH_FIRST_SLOW ? 0.1
	                                                                                 : parameter->typical;
}

static void expect_typical(struct tally *tally, const struct circuit_parameter *parameter)
{
	const double *values = &tally->candidate->cell.numbers[parameter->first];
	bool is_shape = parameter->first == CIRCUIT_INDEX(fast_shape) ||
	                parameter->first == CIRCUIT_INDEX(slow_shape);
	unsigned first_with_neighbour =
		parameter->count == BRANCH_COUNT ? BRANCH_10_S : 1; /* the instant is apart */

	for (unsigned i = 0; i < parameter->count; i++) {
		double value = as_fitted(parameter, values[i]);
		double before = i ? as_fitted(parameter, values[i - 1]) : 0;

		expect(tally, parameter->first + i, as_fitted(parameter, typical(parameter, i)) - value,
		       is_shape && i == SHAPE_ANCHOR ? 0.01 : parameter->doubt);
		if (parameter->neighbour_doubt > 0 && i >= first_with_neighbour)
			expect_rise(tally, parameter->first + i, before - value,
			            parameter->neighbour_doubt * (is_shape && i < SHAPE_LOW_POINTS ? 3 : 1));
	}
}

/* The curve has the slow discharge's shape, though not its level. */
static void expect_curve(struct tally *tally)
{
	const double *seen_v = tally->evidence->discharge_v, *rest_v = tally->candidate->cell.circuit.rest_v;

	for (unsigned i = 0; i < MODEL_CURVE_POINTS; i++) {
		double rise_v = i ? seen_v[i] - seen_v[i - 1] : 0;

		expect(tally, CIRCUIT_INDEX(rest_v) + i, seen_v[i] - rest_v[i], 0.1);
		if (i)
			expect_rise(tally, CIRCUIT_INDEX(rest_v) + i, rise_v - (rest_v[i] - rest_v[i - 1]),
			            0.001 + 0.2 * fabs(rise_v));
	}
}

static struct cell_voltage predict(const struct candidate *candidate, const struct evidence_sample *sample)
{
	return circuit_voltage(&candidate->cell.circuit, &sample->past,
	                       sample->soc - (1 - sample->soc) * candidate->miscounts[sample->log]);
}

static bool is_beside(unsigned point, unsigned segment, unsigned reach)
{
	return point + reach >= segment && point <= segment + 1 + reach;
}

/* Of a table, only the points around the sample can matter. */
static bool may_matter(const struct circuit_parameter *parameter, unsigned i, double soc, double surface_soc)
{
	if (parameter->count == MODEL_CURVE_POINTS)
		return is_beside(i, segment_of(model_curve_soc, MODEL_CURVE_POINTS, surface_soc), 0);
	return parameter->count != MODEL_SHAPE_POINTS ||
	       is_beside(i, segment_of(model_shape_soc, MODEL_SHAPE_POINTS, soc), 2);
}

static double slope_of(struct candidate *candidate, double *number, double nudged,
                       const struct evidence_sample *sample, double volts)
{
	double value = *number;

	*number = nudged;
	double slope = (predict(candidate, sample).total_v - volts) / NUDGE;
	*number = value;
	return slope;
}

static unsigned find_terms(struct candidate *candidate, const struct evidence_sample *sample,
                           struct cell_voltage voltage, bool is_run, struct term *ret)
{
	double *miscount = &candidate->miscounts[sample->log];
	unsigned count = 0;

	for (const struct circuit_parameter *parameter = circuit_parameters; parameter->name; parameter++) {
		for (unsigned i = 0; i < parameter->count; i++) {
			double *number = &candidate->cell.numbers[parameter->first + i];

			if (!may_matter(parameter, i, sample->soc, voltage.surface_soc))
				continue;
			ret[count] =
				(struct term){ parameter->first + i,
				               slope_of(candidate, number, moved(parameter, *number, NUDGE),
				                        sample, voltage.total_v) };
			count += ret[count].slope != 0;
		}
	}
	if (!is_run)
		ret[count++] = (struct term){ (unsigned)CIRCUIT_NUMBERS + sample->log,
			                      slope_of(candidate, miscount, *miscount + NUDGE, sample,
			                               voltage.total_v) };
	return count;
}

/* Cauchy's cost, so that the minutes in which a cell gives out do not outweigh the hours before. */
static void expect_samples(struct tally *tally)
{
	const struct cell_evidence *evidence = tally->evidence;
	struct candidate nudged = *tally->candidate;
	struct term terms[CIRCUIT_NUMBERS + 1];

	for (size_t i = 0; i < evidence->sample_count; i++) {
		const struct evidence_sample *sample = &evidence->samples[i];
		bool is_run = evidence->logs[sample->log].kind == LOG_RUN;
		double weight = is_run ? RUN_WEIGHT : SLOW_WEIGHT;
		struct cell_voltage voltage = predict(&nudged, sample);
		double shortfall_v = sample->volts - voltage.total_v;
		double oddness = square(shortfall_v / sample->doubt_v / OUTLIER_DEVIATIONS);

		tally->cost += weight * square(OUTLIER_DEVIATIONS) * log1p(oddness);
		if (tally->squares)
			squares_add(tally->squares, terms,
			            find_terms(&nudged, sample, voltage, is_run, terms), shortfall_v,
			            weight / square(sample->doubt_v) / (1 + oddness));
	}
}

static double cost_of(const struct cell_evidence *evidence, const struct candidate *candidate,
                      struct squares *squares)
{
	struct tally tally = { evidence, candidate, squares, 0 };

	if (squares)
		squares_clear(squares, (unsigned)CIRCUIT_NUMBERS + evidence->log_count);
	for (const struct circuit_parameter *parameter = circuit_parameters; parameter->name; parameter++)
		if (parameter->doubt > 0)
			expect_typical(&tally, parameter);
	for (unsigned i = 0; i < evidence->log_count; i++)
		expect(&tally, (unsigned)CIRCUIT_NUMBERS + i, -candidate->miscounts[i], MISCOUNT_DOUBT);
	expect_curve(&tally);
	expect_samples(&tally);
	return tally.cost;
}

void fitting_init(struct fitting *fitting, const struct cell_evidence *evidence)
{
	fitting->evidence = evidence;
	fitting->best = (struct candidate){ 0 };
	fitting->damping = 0.01;
	fitting->rounds = 0;
	for (const struct circuit_parameter *parameter = circuit_parameters; parameter->name; parameter++)
		for (unsigned i = 0; i < parameter->count; i++)
			fitting->best.cell.numbers[parameter->first + i] = typical(parameter, i);
	memcpy(fitting->best.cell.circuit.rest_v, evidence->discharge_v, sizeof(evidence->discharge_v));
}

static struct candidate stepped(const struct fitting *fitting, const double *steps)
{
	struct candidate candidate = fitting->best;
	double *numbers = candidate.cell.numbers;

	for (const struct circuit_parameter *parameter = circuit_parameters; parameter->name; parameter++)
		for (unsigned i = parameter->first; i < parameter->first + parameter->count; i++)
			numbers[i] =
				clamp(moved(parameter, numbers[i], steps[i]), parameter->min, parameter->max);
	for (unsigned i = 0; i < fitting->evidence->log_count; i++)
		candidate.miscounts[i] += steps[CIRCUIT_NUMBERS + i];
	return candidate;
}

bool fitting_improve(struct fitting *fitting)
{
	double cost = cost_of(fitting->evidence, &fitting->best, &fitting->squares);
	double steps[SQUARES_MAX];

	fitting->rounds++;
	for (unsigned tries = 0; tries < DAMPING_TRIES; tries++) {
		double damping = fitting->damping * pow(5, tries);

		if (!squares_solve(&fitting->squares, damping, steps))
			continue;

		struct candidate candidate = stepped(fitting, steps);
		double lower_cost = cost_of(fitting->evidence, &candidate, NULL);
		if (lower_cost < cost) {
			fitting->best = candidate;
			fitting->damping = damping / 5;
			return lower_cost < 0.999 * cost && fitting->rounds < FITTING_ROUNDS_MAX;
		}
	}
	return false;
}

static int by_size(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

struct fit_error fitting_error(const struct fitting *fitting, int log)
{
	const struct cell_evidence *evidence = fitting->evidence;
	double *errors_v = calloc(evidence->sample_count + 1, sizeof(double));
	double squares = 0;
	size_t count = 0;

	for (size_t i = 0; errors_v && i < evidence->sample_count; i++) {
		const struct evidence_sample *sample = &evidence->samples[i];

		if (log < 0 ? evidence->logs[sample->log].kind != LOG_RUN : sample->log != (unsigned)log)
			continue;
		errors_v[count] = fabs(sample->volts - predict(&fitting->best, sample).total_v);
		squares += square(errors_v[count++]);
	}
	struct fit_error error = { NAN, NAN };
	if (count > 0) {
		qsort(errors_v, count, sizeof(double), by_size);
		error = (struct fit_error){ sqrt(squares / (double)count), errors_v[count / 2] };
	}
	free(errors_v);
	return error;
}

void fitting_finish(const struct fitting *fitting, struct cell_model *ret)
{
	const struct cell_evidence *evidence = fitting->evidence;
	double *rest_v = ret->circuit.rest_v;

	*ret = (struct cell_model){ .capacity_mah = 1000 * evidence->capacity_ah,
		                    .coldest_c = INFINITY,
		                    .warmest_c = -INFINITY,
		                    .circuit = fitting->best.cell.circuit };
	for (const struct evidence_log *log = evidence->logs; log < evidence->logs + evidence->log_count;
	     log++) {
		if (log->kind == LOG_RUN) {
			ret->coldest_c = fmin(ret->coldest_c, log->coldest_c);
			ret->warmest_c = fmax(ret->warmest_c, log->warmest_c);
		}
	}
	for (unsigned i = 1; i < MODEL_CURVE_POINTS; i++)
		rest_v[i] = fmax(rest_v[i], rest_v[i - 1] + LEAST_RISE_V);
}
