#include "ctl/cell/rows.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "gauge/model/model.h"
#include "lib/base/text.h"

#define ROWS_MIN 50

static bool read_all(struct cell_log *log, struct log_rows *rows)
{
	size_t room = 0;

	for (struct log_row row; cell_log_next(log, &row);) {
		if (row.after_gap && log->places[LOG_SOC] < 0)
			return cell_log_fail(
				log, "rows are missing before this one, so the charge cannot be counted. "
				     "Add a column soc_ref.");
		if (rows->count >= room) {
			struct log_row *each =
				reallocarray(rows->each, room = 2 * rows->count + 1024, sizeof(row));
			if (!each)
				return cell_log_fail(log, "there is no memory for more rows.");
			rows->each = each;
		}
		rows->each[rows->count++] = row;
	}
	if (!log->error[0] && rows->count < ROWS_MIN)
		return cell_log_fail(log, "the log ends here, and a fit needs at least %d rows.", ROWS_MIN);
	return !log->error[0];
}

bool log_rows_read(const char *path, bool reversed, struct log_rows *ret)
{
	static struct cell_log log;
	FILE *stream = fopen(path, "re");

	*ret = (struct log_rows){ 0 };
	if (!stream) {
		text_append(ret->error, sizeof(ret->error), "%s: %s.", path, strerror(errno));
		return false;
	}

	bool read = cell_log_open(&log, stream, path, (struct log_options){ true, reversed }) &&
	            read_all(&log, ret);
	fclose(stream);
	memcpy(ret->error, log.error, sizeof(ret->error));
	return read;
}

void log_rows_free(struct log_rows *rows)
{
	free(rows->each);
	rows->each = NULL;
}

double log_rows_charge_ah(const struct log_rows *rows)
{
	double sum = 0;

	for (size_t i = 0; i < rows->count; i++)
		sum += rows->each[i].current_a * rows->each[i].seconds / S_PER_H;
	return sum;
}

void log_rows_count_soc(struct log_rows *rows, double first_soc, double capacity_ah)
{
	double soc = first_soc;

	for (struct log_row *row = rows->each; row < rows->each + rows->count; row++) {
		soc += row->current_a * row->seconds / S_PER_H / capacity_ah;
		row->soc = isnan(row->soc) ? soc : row->soc;
	}
}
