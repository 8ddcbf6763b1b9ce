/* A sensor's file, read again and again on an errand, since some take most of a second. */
#pragma once

#include "lib/core/sample.h"
#include "lib/hal/attribute.h"
#include "lib/hal/errand.h"

struct polling {
	uint64_t period_us;
	uint64_t stands_us; /* a reading, counted from when it was asked for */
	double possible_min, possible_max;
	const char *impossible; /* the words for a value outside those */
};

struct polled {
	struct errand errand; /* first, so that each converts to the other */
	struct attribute attribute;
	int (*read)(struct attribute *attribute, double *ret);
	const struct polling *polling;
	int result; /* the errand's */
	double value;

	bool out; /* on its errand */
	uint64_t started_us;
	struct measurement latest;
	uint64_t latest_us;
	struct report trouble;
};

/* Touches no device. All three must outlive it. */
void polled_init(struct polled *polled, struct hal *hal, const char *pattern, const struct polling *polling);
void polled_close(struct polled *polled);

/* Never blocks. Brings `latest` and `trouble` up to date, and sends for a new reading when one is due. */
void polled_step(struct polled *polled, uint64_t now_us);
