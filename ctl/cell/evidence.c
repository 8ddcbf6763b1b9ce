#include "ctl/cell/evidence.h"

#include <dirent.h>
#include <fnmatch.h>
#include <limits.h>
#include <string.h>

#include "ctl/cell/rows.h"
#include "lib/base/system.h"
#include "lib/base/text.h"

/* Neighbouring rows say much the same, so a few are enough. */
#define RUN_SAMPLES 1500
#define SLOW_SAMPLES 300
#define SAMPLES_MAX 24000

#define SLOW_RATE_MAX 0.25
#define SETTLING_S 600.0 /* after a gap */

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

static bool read_log(const char *folder, bool reversed, struct cell_evidence *evidence, unsigned index,
                     struct log_rows *ret)
{
	struct evidence_log *about = &evidence->logs[index];
	char path[PATH_MAX] = "";

	text_append(path, sizeof(path), "%s%s%s", folder, text_ends_with(folder, "/") ? "" : "/",
	            about->name);
	if (!log_rows_read(path, reversed, ret)) {
		fail(evidence, "%s", ret->error);
		return false;
	}

	about->coldest_c = about->warmest_c = ret->each[0].temperature_c;
	for (size_t i = 0; i < ret->count; i++) {
		about->coldest_c = fmin(about->coldest_c, ret->each[i].temperature_c);
		about->warmest_c = fmax(about->warmest_c, ret->each[i].temperature_c);
	}
	return true;
}

static bool take_curve(struct cell_evidence *evidence, const char *name, struct log_rows *rows)
{
	const struct log_row *first = rows->each, *last = first + rows->count - 1, *row = first;
	double drawn_ah = -log_rows_charge_ah(rows);

	if (drawn_ah < 1e-3)
		return fail(evidence, "%s: it is named as a discharge, but takes no charge out.", name);
	log_rows_count_soc(rows, 1, drawn_ah);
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
                       const struct log_rows *rows)
{
	double hours = (rows->each[rows->count - 1].time_s - rows->each[0].time_s) / S_PER_H;
	double cycles = log_rows_charge_ah(rows) / evidence->capacity_ah;

	for (const struct log_row *row = rows->each; row < rows->each + rows->count; row++)
		if (fabs(row->current_a) > LOG_RATE_MAX * evidence->capacity_ah || fabs(row->soc - 0.5) > 0.7)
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

static void take_samples(struct cell_evidence *evidence, unsigned index, const struct log_rows *rows)
{
	enum log_kind kind = evidence->logs[index].kind;
	double wanted =
		fmin(kind == LOG_RUN ? RUN_SAMPLES : SLOW_SAMPLES, 1.0 * SAMPLES_MAX / evidence->log_count);
	struct cell_past past = { .hysteresis = kind == LOG_SLOW_CHARGE || rows->each[0].soc < 0.1 ? -1 : 1 };
	double owed = 0, settled_s = -INFINITY;

	for (const struct log_row *row = rows->each + 1; row < rows->each + rows->count; row++) {
		cell_past_step(&past, row->seconds, row->current_a / evidence->capacity_ah,
		               row->temperature_c);
		settled_s = row->after_gap ? row->time_s + SETTLING_S : settled_s;
		owed += wanted / (double)rows->count;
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
	CLEANUP(log_rows_free) struct log_rows best = { 0 };
	const char *best_name = NULL;

	for (unsigned i = 0; i < evidence->log_count; i++) {
		CLEANUP(log_rows_free) struct log_rows rows = { 0 };

		if (evidence->logs[i].kind != LOG_SLOW_DISCHARGE)
			continue;
		if (!read_log(folder, reversed, evidence, i, &rows))
			return false;
		if (!best.each ||
		    fabs(rows.each[0].temperature_c - 25) < fabs(best.each[0].temperature_c - 25)) {
			struct log_rows worse = best;

			best = rows;
			rows = worse;
			best_name = evidence->logs[i].name;
		}
	}
	return best.each && take_curve(evidence, best_name, &best);
}

bool cell_evidence_read(const char *folder, bool reversed, struct cell_evidence *ret)
{
	*ret = (struct cell_evidence){ .samples = calloc(SAMPLES_MAX, sizeof(*ret->samples)) };
	if (!ret->samples)
		return fail(ret, "%s.", strerror(ENOMEM));
	if (!list_logs(folder, ret) || !read_room_discharge(folder, reversed, ret))
		return false;

	for (unsigned i = 0; i < ret->log_count; i++) {
		CLEANUP(log_rows_free) struct log_rows rows = { 0 };

		if (!read_log(folder, reversed, ret, i, &rows))
			return false;
		log_rows_count_soc(&rows, ret->logs[i].kind == LOG_SLOW_CHARGE ? 0 : 1, ret->capacity_ah);
		if (!check_kind(ret, &ret->logs[i], &rows))
			return false;
		take_samples(ret, i, &rows);
	}
	return true;
}

void cell_evidence_free(struct cell_evidence *evidence)
{
	free(evidence->samples);
	evidence->samples = NULL;
}
