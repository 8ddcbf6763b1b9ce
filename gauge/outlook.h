/* What the cells' states of charge come to for the pack: its charge, its energy, and how long it will take.
 * Pure. */
#pragma once

#include "gauge/spread.h"
#include "lib/core/core.h"

/* Charges are in rated capacities. */
struct pack_charge {
	double left, room; /* until the emptiest cell is empty, and until the fullest is full */
	double least_capacity;
	double bound;
	double emptiest_soc;
};

struct pack_charge outlook_charge(const struct estimator *median, const struct spread *spread);

/* The share of the pack's charge that this load can still draw before the lowest cell is at the limit; 1 if
 * it never is. */
double outlook_before_cut_off(const struct estimator *median, struct pack_charge charge, double headroom_v);

/* The median cell's, over the next share of its capacity, at rest. */
double outlook_mean_v(const struct estimator *median, double depth);

/* Of the fullest cell: at this rate, and then at the charger's voltage until the tail current. volts: the
 * median cell's now. */
double outlook_hours_to_full(const struct estimator *median, struct pack_charge charge,
                             const struct core_settings *settings, double rate, double volts);
