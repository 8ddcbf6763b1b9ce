/* How far the sensors and the model can be trusted. */
#pragma once

#include "gauge/model/model.h"

#define RATED_CAPACITY_DOUBT 0.05
#define STEEP_SLOPE_V 0.8
#define PLATEAU_SLOPE_V 0.25

/* What the cell has in common with the one that the model was fitted to. */
enum likeness {
	LIKENESS_CELL,
	LIKENESS_MAKE,
	LIKENESS_CHEMISTRY,
};

struct trust {
	double current_error;   /* the most that the sensor may read at rest, as a rate */
	double voltage_error_v; /* typical */
	double capacity_doubt;  /* as a share */
	enum likeness likeness;
};

/* Of the model from the cell. */
struct deviations {
	double fast_scale, slow_scale, hysteresis_scale; /* as shares */
	double scale_travel;                             /* over which those three change */
	double curve_v, curve_share;                     /* the second is of the curve's rise */
	double curve_shift, shift_travel;                /* along the curve, and over how far that changes */
	double flat_slope_v;                             /* a curve that is flatter says nothing */
	double rest_error; /* of the sensor's. A cycler's rests are true, where a pack's may hide a small load
	                    */
	double least_doubt; /* for all that the filter cannot know that it does not know */
};

const struct deviations *trust_deviations(const struct trust *trust);

/* How far the curve may be from the cell's at any one point. */
double trust_curve_v(const struct trust *trust, const struct circuit *circuit);

/*
 * From 0 to 1. A flat curve may slope the other way in this cell, and to follow it cycle after cycle would
 * teach a wrong capacity.
 */
double trust_in_slope(const struct trust *trust, const struct circuit *circuit, double slope_v);

/*
 * A capacity is learned between two places on the curve. What the first knee after a plateau shows is only
 * how wrong the start was.
 */
enum bearing {
	BEARING_UNREAD,
	BEARING_LOST,
	BEARING_AT_FIRST_KNEE,
	BEARING_FOUND,
};

enum bearing bearing_next(enum bearing bearing, const struct circuit *circuit, double slope_v);
