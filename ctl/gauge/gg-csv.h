/* bqStudio's .gg.csv: a header, and a row of class, subclass, name, value and unit for each parameter. */
#pragma once

#include <stdio.h>

#include "ctl/gauge/values.h"

#define GG_TITLE "Texas Instruments Data Flash File"

struct gg_file {
	struct wish wish;
	unsigned count;

	/* Our own notes in the header, of a change that is unfinished */
	bool sealed;  /* the gauge is to be, afterwards */
	bool offsets; /* were being calibrated */
};

/* False, with the line and the cause in why, if any of it is wrong. */
MUST_CHECK bool gg_read(FILE *stream, struct gg_file *ret, char *why, size_t why_size);

/* exact: see value_text(). */
void gg_write(FILE *stream, const struct gg_file *file, bool exact);
