/* A list of JSON objects, printed as a table, as CSV or as itself. */
#pragma once

#include <jansson.h>

enum format {
	FORMAT_TABLE,
	FORMAT_CSV,
	FORMAT_JSON,
};

enum column_kind {
	COLUMN_NUMBER,
	COLUMN_THOUSANDTHS, /* in a table, shown in whole units */
	COLUMN_TEXT,
	COLUMN_TIME, /* from a row's time_ms and clock_set */
};

struct column {
	const char *key;     /* also its name in CSV; NULL ends the list */
	const char *heading; /* NULL: not in the table */
	enum column_kind kind;
	unsigned decimals; /* in the table */
};

void table_print(const json_t *rows, const struct column *columns, enum format format);

/* A list, with a line for each item. */
void table_print_json_list(const json_t *rows);
