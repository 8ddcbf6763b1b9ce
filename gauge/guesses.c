#include "gauge/guesses.h"

#define FIRST_DOUBT 0.025
#define RULED_OUT_LOG_WEIGHT (-30.0)
#define MET_DEVIATIONS 0.2

void guesses_spread(struct guesses *guesses, struct guess like)
{
	guesses->count = GUESSES_MAX;
	like.log_weight = 0;
	for (unsigned i = 0; i < GUESSES_MAX; i++) {
		guesses->each[i] = like;
		kalman_reset(guess_filter(&guesses->each[i]), UNKNOWN_SOC, i / (GUESSES_MAX - 1.0),
		             FIRST_DOUBT);
	}
}

static void drop(struct guesses *guesses, unsigned index)
{
	if (index != --guesses->count)
		guesses->each[index] = guesses->each[guesses->count];
}

static bool have_met(const struct guess *a, const struct guess *b)
{
	return square((a->values[UNKNOWN_SOC] - b->values[UNKNOWN_SOC]) / MET_DEVIATIONS) <
	       fmin(guess_variance(a, UNKNOWN_SOC), guess_variance(b, UNKNOWN_SOC));
}

static void join(struct guess *guess, struct guess *other)
{
	double weight = exp(guess->log_weight) + exp(other->log_weight);

	kalman_blend(guess_filter(guess), guess_filter(other), exp(other->log_weight) / weight);
	guess->log_weight = log(weight);
}

void guesses_thin(struct guesses *guesses)
{
	struct guess *each = guesses->each;
	double best = -INFINITY;

	for (unsigned i = 0; i < guesses->count; i++)
		best = fmax(best, each[i].log_weight);
	for (unsigned i = guesses->count; i-- > 0;) {
		each[i].log_weight -= best;
		if (each[i].log_weight < RULED_OUT_LOG_WEIGHT)
			drop(guesses, i);
	}
	for (unsigned i = guesses->count; i-- > 1;) {
		unsigned met = 0;

		while (met < i && !have_met(&each[met], &each[i]))
			met++;
		if (met < i) {
			join(&each[met], &each[i]);
			drop(guesses, i);
		}
	}
}

struct belief guesses_believe(const struct guesses *guesses, enum unknown unknown)
{
	double total = 0, sum = 0, squares = 0;

	for (const struct guess *guess = guesses->each; guess < guesses->each + guesses->count; guess++) {
		double weight = exp(guess->log_weight), value = guess->values[unknown];

		total += weight;
		sum += weight * value;
		squares += weight *
		           (square(value) + guess_variance(guess, unknown) + square(guess->skew[unknown]));
	}
	return (struct belief){ sum / total, sqrt(fmax(0, squares / total - square(sum / total))) };
}
