#include "gauge/guesses.h"

#define FIRST_DOUBT 0.025
#define RULED_OUT_LOG_WEIGHT (-30.0)
#define MET_DEVIATIONS 0.2

void guesses_spread(struct guesses *guesses, const struct guess *like)
{
	guesses->count = GUESSES_MAX;
	for (unsigned i = 0; i < GUESSES_MAX; i++) {
		guesses->each[i] = *like;
		guesses->each[i].log_weight = 0;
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

void guesses_sum_up(struct guesses *guesses, struct guess *ret)
{
	*ret = guesses->each[0];
	for (unsigned i = 1; i < guesses->count; i++)
		join(ret, &guesses->each[i]);
}
