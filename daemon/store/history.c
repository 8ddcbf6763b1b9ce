#include "daemon/store/history.h"

#include "lib/base/numbers.h"
#include "lib/status/bus.h"

#define MS_PER_DAY (24 * MS_PER_HOUR)

/* Means go by time, and leave out what was unknown. Extremes survive any thinning. */
#define MEAN(column)                                                                                         \
	"CAST(round(1.0 * sum(" column " * span_ms) / sum(span_ms * (" column " NOTNULL))) AS INTEGER)"

static const enum {
	MEAN,
	LEAST,
	MOST
} summaries[HISTORY_COLUMNS] = {
	[HISTORY_PACK] = MEAN,        [HISTORY_CURRENT] = MEAN,   [HISTORY_CURRENT_MIN] = LEAST,
	[HISTORY_CURRENT_MAX] = MOST, [HISTORY_CELL_MIN] = LEAST, [HISTORY_CELL_MAX] = MOST,
	[HISTORY_TEMP_MIN] = LEAST,   [HISTORY_TEMP_MAX] = MOST,  [HISTORY_SOC] = MEAN,
};

bool history_gather(struct history_row *row, const struct status *status, int64_t now_ms)
{
	const int32_t values[HISTORY_COLUMNS] = {
		[HISTORY_PACK] = status->pack_mv,
		[HISTORY_CURRENT] = status->current_ma,
		[HISTORY_CURRENT_MIN] = status->current_ma,
		[HISTORY_CURRENT_MAX] = status->current_ma,
		[HISTORY_CELL_MIN] = status->cell_min_mv,
		[HISTORY_CELL_MAX] = status->cell_max_mv,
		[HISTORY_TEMP_MIN] = status->temp_min_mdegc,
		[HISTORY_TEMP_MAX] = status->temp_max_mdegc,
		[HISTORY_SOC] = status->soc_permille,
	};

	if (!row->first_ms)
		row->first_ms = row->last_ms = now_ms;

	int64_t held_ms = now_ms - row->last_ms;
	for (enum history_column i = 0; i < HISTORY_COLUMNS && held_ms > 0; i++) {
		int64_t *value = &row->columns[i].value;

		if (values[i] == STATUS_UNKNOWN)
			continue;
		if (summaries[i] == MEAN)
			*value += values[i] * held_ms;
		else
			*value = !row->columns[i].known_ms
			                 ? values[i]
			                 : (summaries[i] == LEAST ? min_i64 : max_i64)(*value, values[i]);
		row->columns[i].known_ms += held_ms;
	}
	row->last_ms = now_ms;
	return now_ms - row->first_ms >= HISTORY_ROW_MS;
}

int history_insert(struct database *database, const struct history_row *row)
{
	int64_t v[HISTORY_COLUMNS];

	for (enum history_column i = 0; i < HISTORY_COLUMNS; i++) {
		int64_t known_ms = row->columns[i].known_ms;

		v[i] = known_ms ? divide_nearest(row->columns[i].value, summaries[i] == MEAN ? known_ms : 1)
		                : INT64_MIN;
	}
	return database_run(database, NULL,
	                    "INSERT OR REPLACE INTO history VALUES (?, 0, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
	                    "iiiiiiiiiii", row->first_ms + database->shift_ms, row->last_ms - row->first_ms,
	                    v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7], v[8]);
}

int history_thin(struct database *database, int64_t now_ms)
{
	static const struct {
		int64_t after_ms, span_ms;
	} tiers[] = { { 0, HISTORY_ROW_MS },
		      { 2 * MS_PER_DAY, MS_PER_HOUR / 12 },
		      { 60 * MS_PER_DAY, MS_PER_HOUR } };
	int result = SQLITE_OK;

	for (int64_t tier = 1; tier < (int64_t)ARRAY_LEN(tiers) && result == SQLITE_OK; tier++) {
		int64_t before_ms =
			divide_down(now_ms + database->shift_ms - tiers[tier].after_ms, MS_PER_HOUR) *
			MS_PER_HOUR;

		/* clang-format off */
		result = database_run(database, NULL,
			"INSERT OR REPLACE INTO history SELECT min(at_ms), ?1, sum(span_ms), " MEAN("pack_mv") ", "
			MEAN("current_ma") ", min(current_min_ma), max(current_max_ma), min(cell_min_mv),"
			" max(cell_max_mv), min(temp_min_mdegc), max(temp_max_mdegc), " MEAN("soc_permille")
			" FROM history WHERE at_ms < ?2 AND tier < ?1 GROUP BY at_ms / ?3",
			"iii", tier, before_ms, tiers[tier].span_ms);
		/* clang-format on */
		if (result == SQLITE_OK)
			result = database_run(database, NULL,
			                      "DELETE FROM history WHERE at_ms < ?2 AND tier < ?1", "ii",
			                      tier, before_ms);
	}
	return result;
}

int history_query(struct database *database, int64_t since_ms, int64_t until_ms, int64_t step_ms, char **ret)
{
	/* A step of one row's length would now and then take two rows, as they drift. */
	int64_t group_ms = step_ms > HISTORY_ROW_MS ? step_ms : 1;

	/* clang-format off */
	return database_run(database, ret,
		"SELECT json_group_array(json(row)) FROM (SELECT * FROM (SELECT min(at_ms) AS at, json_object("
		"'time_ms', min(at_ms) + offset_ms, 'clock_set', json(iif(clock_set, 'true', 'false')),"
		" 'seconds', (sum(span_ms) + 500) / 1000, 'soc_percent', " MEAN("soc_permille") " / 10.0,"
		" 'pack_mv', " MEAN("pack_mv") ", 'current_ma', " MEAN("current_ma") ","
		" 'current_min_ma', min(current_min_ma), 'current_max_ma', max(current_max_ma),"
		" 'cell_min_mv', min(cell_min_mv), 'cell_max_mv', max(cell_max_mv),"
		" 'temp_min_c', min(temp_min_mdegc) / 1000.0, 'temp_max_c', max(temp_max_mdegc) / 1000.0) AS row"
		" FROM calendar CROSS JOIN history"
		" WHERE at_ms BETWEEN max(first_ms, ?1 - offset_ms) AND min(last_ms, ?2 - offset_ms)"
		" GROUP BY first_ms, (at_ms + offset_ms) / ?3 ORDER BY at DESC LIMIT ?4) ORDER BY at)",
		"iiii", since_ms, until_ms, group_ms, (int64_t)BUS_ROWS_MAX);
	/* clang-format on */
}
