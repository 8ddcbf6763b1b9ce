/* Reads a table a row at a time, however a spreadsheet or a cycler saved it. Its memory is fixed. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "lib/base/macros.h"

#define CSV_ROW_MAX_BYTES 16384
#define CSV_FIELDS_MAX 512

struct csv {
	FILE *stream;
	enum {
		CSV_BYTES,
		CSV_UTF16_LITTLE,
		CSV_UTF16_BIG
	} encoding;
	int ahead[3]; /* bytes that were read to find that out */
	unsigned ahead_count, ahead_used;
	bool after_return;

	unsigned long line; /* the last that was read, from 1 */
	bool line_ended;    /* as the last of a file that was cut short is not */
	char row[CSV_ROW_MAX_BYTES];

	unsigned count;
	char *fields[CSV_FIELDS_MAX]; /* trimmed, and without their quotes */
	char text[CSV_ROW_MAX_BYTES];
};

void csv_init(struct csv *csv, FILE *stream);

/*
 * Returns 1, or 0 at the end, -E2BIG for a row that is too long, -EILSEQ if it is not text, or another errno.
 * delimiter: once it is known, a field in quotes may span lines; until then, 0.
 */
MUST_CHECK int csv_read(struct csv *csv, char delimiter);

/* Cuts the row into fields, and may be tried again with another delimiter. */
void csv_split(struct csv *csv, char delimiter);
