#include "ctl/cell/evidence.h"

#include <dirent.h>
#include <fnmatch.h>
#include <limits.h>
#include <string.h>

#include "lib/base/system.h"
#include "lib/base/text.h"

/* Neighbouring rows say much the same, so a few are enough. */
#define RUN_SAMPLES 1500
#define SLOW_SAMPLES 300
#define SAMPLES_MAX 24000
#define ROWS_MIN 50

#define SLOW_RATE_MAX 0.25
#define RATE_MAX 100.0
#define SETTLING_S 600.0 /* after a gap */

struct table {
	struct log_row *rows;
	size_t count;
	unsigned long first_gap_line; /* 0: there is none */
};

static void table_free(struct table *table)
{
	free(table->rows);
}

PRINTF_LIKE(2, 3) static bool fail(struct cell_evidence *evidence, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	text_append_va(evidence->error, sizeof(evidence->error), format, arguments);
	va_end(arguments);
	text_make_plain(evidence->error);
	return false;
}

static int is_log(const struct dirent *entry)
{
	return fnmatch("[!.~]*.[ct]sv", entry->d_name, FNM_CASEFOLD) == 0;
}

static enum log_kind kind_of(const char *name)
{
	if (fnmatch("ocv?discharge*", name, FNM_CASEFOLD) == 0)
		return LOG_SLOW_DISCHARGE;
	return fnmatch("ocv?charge*", name, FNM_CASEFOLD) == 0 ? LOG_SLOW_CHARGE : LOG_RUN;
}

static bool list_logs(const char *folder, struct cell_evidence *evidence)
{
	static const char *const wanted[LOG_KINDS] = {
		[LOG_RUN] = "run under a changing load, which is any other .csv file",
		[LOG_SLOW_DISCHARGE] = "slow discharge, named ocv_discharge_*.csv",
		[LOG_SLOW_CHARGE] = "slow charge, named ocv_charge_*.csv",
	};
	bool found[LOG_KINDS] = { false };
	struct dirent **entries;
	int count = scandir(folder, &entries, is_log, alphasort);

	if (count < 0)
		return fail(evidence, "%s: %s.", folder, strerror(errno));
	for (int i = 0; i < count; i++) {
		if (i < EVIDENCE_LOGS_MAX) {
			struct evidence_log *log = &evidence->logs[evidence->log_count++];

			text_append(log->name, sizeof(log->name), "%s", entries[i]->d_name);
			log->kind = kind_of(log->name);
			found[log->kind] = true;
		}
		free(entries[i]);
	}
	free(entries);

	if (count > EVIDENCE_LOGS_MAX)
		return fail(evidence, "%s: there are more than %d logs.", folder, EVIDENCE_LOGS_MAX);
	for (enum log_kind kind = LOG_KINDS; kind-- > 0;)
		if (!found[kind])
			return fail(evidence, "%s: there is no %s.", folder, wanted[kind]);
	return true;
}

static bool read_rows(struct cell_log *log, struct table *table)
{
	size_t room = 0;

	for (struct log_row row; cell_log_next(log, &row); table->rows[table->count++] = row) {
		if (row.after_gap && !table->first_gap_line)
			table->first_gap_line = log->csv.line;
		if (table->count < room)
			continue;

		struct log_row *rows = reallocarray(table->rows, room = 2 * room + 1024, sizeof(row));
		if (!rows)
			return cell_log_fail(log, "there is no memory for more rows.");
		table->rows = rows;
	}
	if (!log->error[0] && table->count < ROWS_MIN)
		return cell_log_fail(log, "the log ends here, and a fit needs at least %d rows.", ROWS_MIN);
	if (!log->error[0] && table->first_gap_line && log->places[LOG_SOC] < 0) {
		log->csv.line = table->first_gap_line;
		return cell_log_fail(log,
		                     "rows are missing before this one, so the charge cannot be counted. "
		                     "Add a column soc_ref.");
	}
	return !log->error[0];
}

static bool read_table(const char *folder, bool reversed, struct cell_evidence *evidence, unsigned index,
                       struct table *ret)
{
	static struct cell_log log;
	struct evidence_log *about = &evidence->logs[index];
	char path[PATH_MAX] = "";

	text_append(path, sizeof(path), "%s%s%s", folder, text_ends_with(folder, "/") ? "" : "/",
	            about->name);
	FILE *stream = fopen(path, "re");
	if (!stream)
		return fail(evidence, "%s: %s.", path, strerror(errno));

	bool read = cell_log_open(&log, stream, path, (struct log_options){ true, reversed }) &&
	            read_rows(&log, ret);
	fclose(stream);
	if (!read)
		return fail(evidence, "%s", log.error);

	about->coldest_c = about->warmest_c = ret->rows[0].temperature_c;
	for (size_t i = 0; i < ret->count; i++) {
		about->coldest_c = fmin(about->coldest_c, ret->rows[i].temperature_c);
		about->warmest_c = fmax(about->warmest_c, ret->rows[i].temperature_c);
	}
	return true;
}

static double charge_ah(const struct table *table)
{
	double sum = 0;

	for (size_t i = 0; i < table->count; i++)
		sum += table->rows[i].current_a * table->rows[i].seconds / S_PER_H;
	return sum;
}

/* Without soc_ref, a slow charge is taken to begin empty, and anything else full. */
static void count_soc(struct table *table, enum log_kind kind, double capacity_ah)
{
	double soc = kind == LOG_SLOW_CHARGE ? 0 : 1;

	for (struct log_row *row = table->rows; row < table->rows + table->count; row++) {
		soc += row->current_a * row->seconds / S_PER_H / capacity_ah;
		row->soc = isnan(row->soc) ? soc : row->soc;
	}
}

static bool take_curve(struct cell_evidence *evidence, const char *name, struct table *table)
{
	const struct log_row *first = table->rows, *last = first + table->count - 1, *row = first;
	double drawn_ah = -charge_ah(table);

	if (drawn_ah < 1e-3)
		return fail(evidence, "%s: it is named as a discharge, but takes no charge out.", name);
	count_soc(table, LOG_SLOW_DISCHARGE, drawn_ah);
	if (first->soc < 0.95 || last->soc > 0.1)
		return fail(evidence, "%s: it runs from %.0f to %.0f %%, and must go from full to empty.",
		            name, 100 * first->soc, 100 * last->soc);
	evidence->capacity_ah = drawn_ah / (first->soc - last->soc);

	for (unsigned point = MODEL_CURVE_POINTS; point-- > 0;) {
		while (row < last && row->soc > model_curve_soc[point])
			row++;
		evidence->discharge_v[point] = row->voltage_v;
	}
	return true;
}

static bool check_kind(struct cell_evidence *evidence, const struct evidence_log *log,
                       const struct table *table)
{
	double hours = (table->rows[table->count - 1].time_s - table->rows[0].time_s) / S_PER_H;
	double cycles = charge_ah(table) / evidence->capacity_ah;

	for (const struct log_row *row = table->rows; row < table->rows + table->count; row++)
		if (fabs(row->current_a) > RATE_MAX * evidence->capacity_ah || fabs(row->soc - 0.5) > 0.7)
			return fail(
				evidence,
				"%s: at %.15g s it has %g A at %.0f %%, which the slow discharge's cell of %.3g Ah "
				"cannot. Is it the same cell, and does it begin full?",
				log->name, row->time_s, row->current_a, 100 * row->soc,
				evidence->capacity_ah);
	if (log->kind == LOG_RUN)
		return true;
	if ((cycles > 0) != (log->kind == LOG_SLOW_CHARGE))
		return fail(evidence, "%s: the current flows the other way than its name says.", log->name);
	if (fabs(cycles) > SLOW_RATE_MAX * hours)
		return fail(evidence, "%s: a slow test should take 10 hours or more, and this takes %.1f.",
		            log->name, hours);
	return true;
}

/* A model errs more where the curve is steep, under load, and in the cold. */
static double doubt_v(const struct cell_evidence *evidence, const struct evidence_sample *sample)
{
	unsigned i = segment_of(model_curve_soc, MODEL_CURVE_POINTS, sample->soc);
	double slope_v = fabs(evidence->discharge_v[i + 1] - evidence->discharge_v[i]) /
	                 (model_curve_soc[i + 1] - model_curve_soc[i]);
	const double *rates = sample->past.rates;
	double load_v = 0.002 * fabs(rates[BRANCH_INSTANT]) + 0.003 * fabs(rates[BRANCH_50_S]);
	double doubt = 0.002 + 0.004 * slope_v + load_v * exp(10 * sample->past.coldness);

	return evidence->logs[sample->log].kind == LOG_SLOW_CHARGE ? 2 * doubt : doubt;
}

static void take_samples(struct cell_evidence *evidence, unsigned index, const struct table *table)
{
	enum log_kind kind = evidence->logs[index].kind;
	double wanted =
		fmin(kind == LOG_RUN ? RUN_SAMPLES : SLOW_SAMPLES, 1.0 * SAMPLES_MAX / evidence->log_count);
	struct cell_past past = { .hysteresis =
		                          kind == LOG_SLOW_CHARGE || table->rows[0].soc < 0.1 ? -1 : 1 };
	double owed = 0, settled_s = -INFINITY;

	for (const struct log_row *row = table->rows + 1; row < table->rows + table->count; row++) {
		cell_past_step(&past, row->seconds, row->current_a / evidence->capacity_ah,
		               row->temperature_c);
		settled_s = row->after_gap ? row->time_s + SETTLING_S : settled_s;
		owed += wanted / (double)table->count;
		if (owed < 1 || evidence->sample_count == SAMPLES_MAX)
			continue;
		owed--;
		if (row->time_s < settled_s)
			continue;

		struct evidence_sample *sample = &evidence->samples[evidence->sample_count++];
		*sample = (struct evidence_sample){ past, row->soc, row->voltage_v, .log = index };
		sample->doubt_v = doubt_v(evidence, sample);
	}
}

static bool read_room_discharge(const char *folder, bool reversed, struct cell_evidence *evidence)
{
	CLEANUP(table_free) struct table best = { 0 };
	const char *best_name = NULL;

	for (unsigned i = 0; i < evidence->log_count; i++) {
		CLEANUP(table_free) struct table table = { 0 };

		if (evidence->logs[i].kind != LOG_SLOW_DISCHARGE)
			continue;
		if (!read_table(folder, reversed, evidence, i, &table))
			return false;
		if (!best.rows ||
		    fabs(table.rows[0].temperature_c - 25) < fabs(best.rows[0].temperature_c - 25)) {
			struct table worse = best;

			best = table;
			table = worse;
			best_name = evidence->logs[i].name;
		}
	}
	return best.rows && take_curve(evidence, best_name, &best);
}

bool cell_evidence_read(const char *folder, bool reversed, struct cell_evidence *ret)
{
	*ret = (struct cell_evidence){ .samples = calloc(SAMPLES_MAX, sizeof(*ret->samples)) };
	if (!ret->samples)
		return fail(ret, "%s.", strerror(ENOMEM));
	if (!list_logs(folder, ret) || !read_room_discharge(folder, reversed, ret))
		return false;

	for (unsigned i = 0; i < ret->log_count; i++) {
		CLEANUP(table_free) struct table table = { 0 };

		if (!read_table(folder, reversed, ret, i, &table))
			return false;
		count_soc(&table, ret->logs[i].kind, ret->capacity_ah);
		if (!check_kind(ret, &ret->logs[i], &table))
			return false;
		take_samples(ret, i, &table);
	}
	return true;
}

void cell_evidence_free(struct cell_evidence *evidence)
{
	free(evidence->samples);
	evidence->samples = NULL;
}
