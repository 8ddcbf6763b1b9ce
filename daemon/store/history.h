/* The pack's history: a row for every 10 s, thinned with age. */
#pragma once

#include "daemon/store/database.h"
#include "lib/status/status.h"

#define HISTORY_ROW_MS 10000

enum history_column {
	HISTORY_PACK,
	HISTORY_CURRENT,
	HISTORY_CURRENT_MIN,
	HISTORY_CURRENT_MAX,
	HISTORY_CELL_MIN,
	HISTORY_CELL_MAX,
	HISTORY_TEMP_MIN,
	HISTORY_TEMP_MAX,
	HISTORY_SOC,
	HISTORY_COLUMNS,
};

/* On the monotonic clock. All zeros is empty. */
struct history_row {
	int64_t first_ms, last_ms;
	struct {
		int64_t value; /* for a mean, the sum over time */
		int64_t known_ms;
	} columns[HISTORY_COLUMNS];
};

/* The status is taken to have held since the last one. Returns whether the row is full. */
bool history_gather(struct history_row *row, const struct status *status, int64_t now_ms);

MUST_CHECK int history_insert(struct database *database, const struct history_row *row);
MUST_CHECK int history_thin(struct database *database, int64_t now_ms);

/* As JSON, which the caller frees. The times are the calendar's. */
MUST_CHECK int history_query(struct database *database, int64_t since_ms, int64_t until_ms, int64_t step_ms,
                             char **ret);
