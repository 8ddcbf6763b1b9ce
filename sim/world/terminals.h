/* The FETs and what lies beyond them: a charger, or a load with its capacitors. */
#pragma once

#include <stdbool.h>

#include "lib/core/pack.h"

/* The cells, as the terminals see them. */
struct source {
	double mv, ohm;
};

struct terminals {
	double push_ma;    /* what the load or charger would like */
	double charger_mv; /* the charger goes no higher; NAN: it has no such limit */
	double load_ohm;   /* a resistor or a short beside them; INFINITY if there is none */
	double load_farads;
	double precharge_ohm;
	struct source bus; /* other packs, in place of all the above; 0 mV if there are none */

	/* What it has agreed to keep to */
	struct bounds {
		double charge_ma, discharge_ma, highest_mv, lowest_mv;
	} bounds;

	unsigned closed; /* paths whose FET conducts */
	bool precharging;

	double mv;        /* PACK+ */
	double up_s;      /* for which the load has had its supply */
	double inrush_ma; /* while the discharge FET is filling the capacitors */
};

struct bounds bounds_none(void);

/* Through the two FETs or their body diodes, and through the pre-charge resistor. Positive into the pack. */
double terminals_fet_ma(const struct terminals *terminals, struct source source);
double terminals_precharge_ma(const struct terminals *terminals, struct source source);

/* Likewise, with the terminals on a bus. */
double terminals_joined_ma(unsigned closed, struct source source, struct source bus);

/* Also call it with no time, after any change. */
void terminals_pass_time(struct terminals *terminals, double stack_mv, double seconds);

/* Call as the discharge FET closes. Returns how long the inrush lasts, in seconds. */
double terminals_begin_inrush(struct terminals *terminals, struct source source);
