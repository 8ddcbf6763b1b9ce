/* The files that SCADA and CAN tools import. Each is written to the standard output. */
#pragma once

#include "lib/status/values.h"

void write_modbus_csv(void);
void write_sunspec_csv(void);
void write_dbc(void);

/* What a value's register counts in. */
struct meaning {
	char name[48];
	const char *unit;
	unsigned decimals;
};

struct meaning meaning_of(const struct value_def *def);

/* "0.001" for three. */
const char *step_of(unsigned decimals);
