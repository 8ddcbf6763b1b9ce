/*
 * How each cell differs from the pack's median one: a small Kalman filter for each, on the difference of
 * their voltages. Pure.
 */
#pragma once

#include "gauge/estimator.h"
#include "lib/core/pack.h"

enum difference {
	DIFFERENCE_LEAD,      /* in state of charge */
	DIFFERENCE_SHRINKAGE, /* by what share the same charge moves it farther */
	DIFFERENCE_LEAK,      /* state of charge lost in a month */
	DIFFERENCE_SAG,       /* by what share its drop under load is greater */
	DIFFERENCE_READING_V, /* its input's error; allowed for but never learned, as a lead would pass for it
	                       */
	DIFFERENCE_COUNT,
};

#define DIFFERENCES_LEARNED DIFFERENCE_READING_V

struct spread {
	unsigned cell_count;
	struct odd_cell {
		double values[DIFFERENCE_COUNT];
		double covariance[DIFFERENCE_COUNT * DIFFERENCE_COUNT];
		enum bearing bearing;
		bool on_plateau;
		double crossed;        /* the charge that has passed since it last came onto the plateau */
		double surprise_v;     /* the last */
		double apart_vs, bled; /* summed since the last correction */
	} cells[CELLS_MAX];
	double seconds;
	double drop_v; /* the median cell's, at the last correction */
};

void spread_init(struct spread *spread, unsigned cell_count);

/* apart_v: from the median cell. bled: the charge that it lost to balancing, beyond the cells' mean. */
static inline void spread_add(struct spread *spread, unsigned cell, double seconds, double apart_v,
                              double bled)
{
	spread->cells[cell].apart_vs += apart_v * seconds;
	spread->cells[cell].bled += bled;
	spread->seconds += cell == 0 ? seconds : 0;
}

/* When the median cell's estimator has ended a stretch. */
void spread_correct(struct spread *spread, const struct estimator *median);

struct belief spread_believe(const struct spread *spread, unsigned cell, enum difference difference);
void spread_resume(struct spread *spread, unsigned cell, enum difference difference, struct belief belief);
