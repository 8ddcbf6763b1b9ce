/* One cell's state of charge, from its current, voltage and temperature. Pure, and it allocates nothing. */
#pragma once

#include "gauge/guesses.h"

#define INSTANT_S 1e-3 /* stands for no time at all, where that would be divided by */

/* Means over the time since the last one. */
struct cell_reading {
	double seconds;
	double rate;
	double volts;
	double celsius;
	bool trickling; /* there is reason to expect a small current */
};

struct knowledge {
	struct guess guess; /* that stands for all of them */
	double hysteresis;
	double recent_rate; /* an amount; the voltage may still show it */
	double rest_v;      /* of the last stretch; 0 if there was none */
	double rest_soc;    /* the estimate at that time */
};

struct estimator {
	const struct cell_model *model;
	struct trust trust;
	struct guesses guesses;
	struct knowledge knowledge; /* the state of charge here is counted on between corrections */
	struct cell_past past;
	struct stretch sums; /* of the one under way */
	struct stretch last;
	enum bearing bearing;
	unsigned stretches;    /* ended so far */
	unsigned fresh_starts; /* because the voltage ruled the estimate out, or had moved unseen */
	double doubted_s;      /* for which it has done so */

	struct start {
		bool read, on_trust, under_load;
		double seconds, charge_s, gross_s; /* since then */
		double hysteresis_kept;
		double unseen_rate;
	} start;

	struct {
		double seconds, charge_s;
		bool used;
	} rest;
};

/* With an unknown state of charge. model must outlive it. */
void estimator_init(struct estimator *estimator, const struct cell_model *model, struct trust trust);

/* Starts from this instead. Its state of charge is dropped if the next reading rules it out. */
void estimator_resume(struct estimator *estimator, const struct knowledge *knowledge);

void estimator_step(struct estimator *estimator, struct cell_reading reading);

/* For a time without readings, in which about this much charge passed. */
void estimator_skip(struct estimator *estimator, double seconds, struct belief charge);

/* Charge that the cell has lost past the current sensor. */
void estimator_drain(struct estimator *estimator, double charge);

/* What another witness says of the state of charge. */
void estimator_hear(struct estimator *estimator, struct belief soc);

static inline struct belief estimator_belief(const struct estimator *estimator, enum unknown unknown)
{
	return guess_belief(&estimator->knowledge.guess, unknown);
}

static inline double estimator_soc(const struct estimator *estimator)
{
	return clamp(estimator->knowledge.guess.values[UNKNOWN_SOC], 0, 1);
}

/* The truth is within this of it, at least 19 times in 20. */
double estimator_bound(const struct estimator *estimator);
