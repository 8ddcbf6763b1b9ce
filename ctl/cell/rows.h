/* A whole log in memory, as the fit needs it. */
#pragma once

#include "ctl/cell/log.h"

struct log_rows {
	struct log_row *each;
	size_t count;
	char error[sizeof(((struct cell_log *)0)->error)];
};

/* False with an error. Free *ret in either case. */
MUST_CHECK bool log_rows_read(const char *path, bool reversed, struct log_rows *ret);
void log_rows_free(struct log_rows *rows);

/* Net, into the cell. */
double log_rows_charge_ah(const struct log_rows *rows);

/* Counts the state of charge from first_soc, where the log gives none. */
void log_rows_count_soc(struct log_rows *rows, double first_soc, double capacity_ah);
