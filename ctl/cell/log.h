/* A cell's log, a row at a time, with all that can be wrong with one. bmsctl-cell(1) gives the format. */
#pragma once

#include "ctl/csv.h"

#define LOG_RATE_MAX 100.0 /* in capacities an hour; more is a wrong unit */

enum log_column {
	LOG_TIME,
	LOG_CURRENT,
	LOG_VOLTAGE,
	LOG_TEMPERATURE,
	LOG_SOC, /* the only one that may be missing */
	LOG_COLUMNS,
};

struct log_row {
	double time_s, current_a, voltage_v, temperature_c;
	double soc;     /* NAN unless it was asked for, and is there */
	double seconds; /* since the row before */
	bool after_gap; /* so long that this row's current does not speak for it */
};

struct log_options {
	bool reads_soc;
	bool reversed; /* the log's current is positive while discharging */
};

struct cell_log {
	const char *name;
	struct log_options options;
	struct csv csv;
	char delimiter, decimal_mark;
	unsigned width;
	int places[LOG_COLUMNS]; /* -1: it has none */
	double scales[LOG_COLUMNS];

	unsigned long rows;
	struct log_row first, last;
	double usual_step_s;
	struct {
		double steps, products, current_squares, voltage_squares;
		double net_as, gross_as;
	} sign;

	char error[512]; /* with the file and line; empty if there is none */
};

/* Reads as far as the header. name is for the errors, and must outlive it. */
MUST_CHECK bool cell_log_open(struct cell_log *log, FILE *stream, const char *name,
                              struct log_options options);

/* False at the end, and on an error. */
MUST_CHECK bool cell_log_next(struct cell_log *log, struct log_row *ret);

/* Sets the error, at the last line that was read. Returns false. */
bool cell_log_fail(struct cell_log *log, const char *format, ...) PRINTF_LIKE(2, 3);
