/* bmsctl cell replay: bmsd's estimator on a log. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "ctl/cell/log.h"
#include "ctl/cell/verbs.h"
#include "gauge/estimator.h"
#include "gauge/model/file.h"

#define GIVEN_SOC_DOUBT 0.002
#define UNSEEN_RATE 1.0 /* that the cell may have been under, just before the log */
#define CURVE_SLACK_V 0.5
#define NOTES_MAX 5
#define SHORT_GAP_S 60.0
#define DOUBT_FROM_S 300.0
#define DOUBT_UNTIL_S 3600.0
#define DOUBT_SLACK 0.01

struct replay {
	const struct cell_options *options;
	struct cell_model model;
	double capacity_ah;
	struct cell_log log;
	struct estimator estimator;
	struct estimator sceptic; /* has not been told --soc */
	bool doubting;
	double square_rate; /* its recent mean */
	unsigned notes;
};

static bool load_model(const char *name, struct cell_model *ret)
{
	int chemistry = access(name, F_OK) == 0 ? -1 : text_find(chemistry_names, name);
	struct model_error error;

	if (chemistry < 0 ? model_read(name, ret, &error)
	                  : model_built_in((enum chemistry)chemistry, ret, &error))
		return true;
	cell_refuse("%s: %s.", name, error.text);
	return false;
}

static void begin(struct replay *replay)
{
	const struct cell_options *options = replay->options;
	struct estimator *estimator = &replay->estimator;
	bool resized = fabs(1000 * replay->capacity_ah / replay->model.capacity_mah - 1) > 0.01;
	enum likeness likeness = options->likeness >= 0 ? (enum likeness)options->likeness
	                         : resized              ? LIKENESS_CHEMISTRY
	                                                : LIKENESS_CELL;
	double error_a = isnan(options->current_error_ma) ? replay->capacity_ah / 100
	                                                  : options->current_error_ma / 1000;

	if (likeness == LIKENESS_CHEMISTRY)
		model_lend(&replay->model);
	estimator_init(estimator, &replay->model,
	               (struct trust){
			       .current_error = error_a / replay->capacity_ah,
			       .voltage_error_v = isnan(options->voltage_error_mv)
	                                                  ? 0
	                                                  : options->voltage_error_mv / 1000,
			       .capacity_doubt = likeness == LIKENESS_CELL ? 0.01 : RATED_CAPACITY_DOUBT,
			       .likeness = likeness,
		       });
	if (isnan(options->soc_percent))
		return;

	replay->sceptic = *estimator;
	replay->doubting = true;

	struct knowledge given = estimator->knowledge;
	kalman_reset(guess_filter(&given.guess), UNKNOWN_SOC, options->soc_percent / 100, GIVEN_SOC_DOUBT);
	given.recent_rate = UNSEEN_RATE;
	estimator_resume(estimator, &given);
}

static void note(struct replay *replay, const char *what)
{
	if (++replay->notes <= NOTES_MAX)
		fprintf(stderr, "bmsctl: %s:%lu: %s%s\n", replay->log.name, replay->log.csv.line, what,
		        replay->notes == NOTES_MAX ? " Further notes are left out." : "");
}

/*
 * Across a short gap the row's own current is the best guess, and across a long one the recent load. Either
 * may be off by as much as the load had been varying. Returns the seconds that are left for the row.
 */
static double bridge_gap(struct replay *replay, const struct log_row *row, double rate)
{
	double seconds = fmax(0, row->seconds - fmax(replay->log.usual_step_s, 1)), hours = seconds / S_PER_H;
	double guessed = row->seconds <= SHORT_GAP_S
	                         ? rate * hours
	                         : clamp(replay->estimator.past.rates[BRANCH_250_S] * hours, -0.1, 0.1);
	double doubt = fmin(1, hours * sqrt(fmax(replay->square_rate, square(rate))));
	char text[128] = "";

	text_append(text, sizeof(text),
	            "a gap of %.0f s comes before this row, so the bound is wider from here.", row->seconds);
	note(replay, text);
	estimator_skip(&replay->estimator, seconds, (struct belief){ guessed, doubt });
	replay->doubting = false;
	return row->seconds - seconds;
}

/* Under load, one reading rules out little. Some minutes of them do. */
static void doubt_the_start(struct replay *replay, struct cell_reading reading)
{
	struct estimator *estimator = &replay->estimator, *sceptic = &replay->sceptic;

	estimator_step(sceptic, reading);
	if (sceptic->start.seconds > DOUBT_FROM_S &&
	    fabs(estimator_soc(sceptic) - estimator_soc(estimator)) >
	            estimator_bound(sceptic) + estimator_bound(estimator) + DOUBT_SLACK) {
		*estimator = *sceptic;
		estimator->fresh_starts++;
	}
	replay->doubting = sceptic->start.seconds < DOUBT_UNTIL_S && !estimator->fresh_starts;
}

static void estimate(struct replay *replay, const struct log_row *row)
{
	struct estimator *estimator = &replay->estimator;
	unsigned fresh_starts = estimator->fresh_starts;
	struct cell_reading reading = { row->seconds, row->current_a / replay->capacity_ah, row->voltage_v,
		                        row->temperature_c, false };

	if (row->after_gap)
		reading.seconds = bridge_gap(replay, row, reading.rate);
	bool doubting = replay->doubting;
	estimator_step(estimator, reading);
	if (doubting)
		doubt_the_start(replay, reading);
	replay->square_rate += (square(reading.rate) - replay->square_rate) *
	                       -expm1(-row->seconds / branch_seconds[BRANCH_250_S]);

	if (estimator->fresh_starts != fresh_starts)
		note(replay,
		     doubting
		             ? "the voltage rules out --soc, so the start is taken as unknown. Is the model for this cell?"
		             : "the voltage rules out the estimate, which starts afresh.");
	printf("%.15g,%.3f,%.3f\n", row->time_s, 100 * estimator_soc(estimator),
	       100 * estimator_bound(estimator));
}

static bool suits_model(struct replay *replay, const struct log_row *row)
{
	if (fabs(row->current_a) > LOG_RATE_MAX * replay->capacity_ah)
		return cell_log_fail(&replay->log,
		                     "current_a is %g, which a cell of %.3g Ah cannot carry. Give it in "
		                     "amperes, or add --capacity.",
		                     row->current_a, replay->capacity_ah);
	if (row->voltage_v > circuit_rest_v(&replay->model.circuit, 1) + CURVE_SLACK_V &&
	    row->current_a < 0.1 * replay->capacity_ah)
		return cell_log_fail(&replay->log,
		                     "voltage_v is %g, far above a full cell of this model. Is it for "
		                     "another chemistry?",
		                     row->voltage_v);
	return true;
}

static bool go_through(struct replay *replay, FILE *stream, bool estimating)
{
	const struct cell_options *options = replay->options;

	if (!cell_log_open(&replay->log, stream, options->input,
	                   (struct log_options){ .reversed = options->reversed }))
		return false;
	if (estimating)
		puts("time_s,soc_percent,soc_bound_percent");
	for (struct log_row row; cell_log_next(&replay->log, &row) && suits_model(replay, &row);)
		if (estimating)
			estimate(replay, &row);
	return !replay->log.error[0];
}

enum exit_code cell_replay(const struct cell_options *options)
{
	static struct replay replay;

	replay.options = options;
	if (!load_model(options->model, &replay.model))
		return EXIT_USAGE;
	replay.capacity_ah =
		(isnan(options->capacity_mah) ? replay.model.capacity_mah : options->capacity_mah) / 1000;
	begin(&replay);

	FILE *stream = strcmp(options->input, "-") == 0 ? stdin : fopen(options->input, "re");
	if (!stream)
		return cell_refuse("%s: %s.", options->input, strerror(errno));

	/* A file is checked whole before anything is printed. A pipe cannot be. */
	off_t start = ftello(stream);
	bool sound =
		(start < 0 || (go_through(&replay, stream, false) && fseeko(stream, start, SEEK_SET) == 0)) &&
		go_through(&replay, stream, true);
	fclose(stream);
	return sound ? EXIT_OK : cell_refuse("%s", replay.log.error);
}
