/*
 * Filters that began at different states of charge, weighed by how well each has foretold the voltage. One
 * filter alone would settle on the first part of a flat curve that fits, and be sure of it.
 */
#pragma once

#include "gauge/guess.h"

#define GUESSES_MAX 26

struct guesses {
	unsigned count;
	struct guess each[GUESSES_MAX];
};

/* Replaces them with copies of like, from empty to full. */
void guesses_spread(struct guesses *guesses, const struct guess *like);

/* Drops those that are ruled out, and joins those that have met. One is always left. */
void guesses_thin(struct guesses *guesses);

/* The one guess that stands for them all. */
void guesses_sum_up(struct guesses *guesses, struct guess *ret);
