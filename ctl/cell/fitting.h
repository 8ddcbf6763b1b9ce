/* Fits a circuit to all the logs at once. What they leave open stays near what is typical of cells. */
#pragma once

#include "ctl/cell/evidence.h"
#include "ctl/cell/squares.h"
#include "gauge/model/parameters.h"

#define FITTING_ROUNDS_MAX 30

struct candidate {
	union circuit_numbers cell;

	/* By what share a slow test has miscounted: over a day, a cycler's offset adds up to some percent. */
	double miscounts[EVIDENCE_LOGS_MAX];
};

struct fitting {
	const struct cell_evidence *evidence;
	struct candidate best;
	double damping;
	unsigned rounds;
	struct squares squares;
};

struct fit_error {
	double rms_v, median_v;
};

/* evidence must outlive it. */
void fitting_init(struct fitting *fitting, const struct cell_evidence *evidence);

/* One round of Levenberg and Marquardt's method. False once another is of no use. */
bool fitting_improve(struct fitting *fitting);

/* Of one log, or of all the runs if log is negative. */
struct fit_error fitting_error(const struct fitting *fitting, int log);

void fitting_finish(const struct fitting *fitting, struct cell_model *ret);
