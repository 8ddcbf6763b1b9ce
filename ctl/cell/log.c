#include "ctl/cell/log.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/text.h"

#define HEADER_WITHIN_LINES 1000
#define GAP_MIN_S 15.0
#define GAP_STEPS 5.0

static const struct {
	const char *name;
	double min, max;
	const char *hint;
} columns[LOG_COLUMNS] = {
	[LOG_TIME] = { "time_s", -1e10, 1e10, "Give it in seconds" },
	[LOG_CURRENT] = { "current_a", -1e5, 1e5, "Give it in amperes" },
	[LOG_VOLTAGE] = { "voltage_v", 0.5, 5.5, "Give one cell's, in volts" },
	[LOG_TEMPERATURE] = { "temperature_c", -60, 120, "Give it in degrees Celsius" },
	[LOG_SOC] = { "soc_ref", -0.5, 1.5, "It runs from 0 to 1" },
};

/* By their letters alone, so that "Current (A)" is current_a. A name without its unit is not guessed at. */
static const struct {
	const char *letters;
	enum log_column column;
	double scale;
} names[] = {
	{ "times", LOG_TIME, 1 },
	{ "testtimes", LOG_TIME, 1 },
	{ "timems", LOG_TIME, 1e-3 },
	{ "timemin", LOG_TIME, 60 },
	{ "timeh", LOG_TIME, 3600 },
	{ "currenta", LOG_CURRENT, 1 },
	{ "currentma", LOG_CURRENT, 1e-3 },
	{ "voltagev", LOG_VOLTAGE, 1 },
	{ "voltagemv", LOG_VOLTAGE, 1e-3 },
	{ "temperaturec", LOG_TEMPERATURE, 1 },
	{ "temperaturedegc", LOG_TEMPERATURE, 1 },
	{ "temperaturec1", LOG_TEMPERATURE, 1 },
	{ "auxtemperature1c", LOG_TEMPERATURE, 1 },
	{ "tempc", LOG_TEMPERATURE, 1 },
	{ "socref", LOG_SOC, 1 },
};

bool cell_log_fail(struct cell_log *log, const char *format, ...)
{
	va_list arguments;

	log->error[0] = '\0';
	text_append(log->error, sizeof(log->error), "%s:%lu: ", log->name, log->csv.line);
	va_start(arguments, format);
	text_append_va(log->error, sizeof(log->error), format, arguments);
	va_end(arguments);
	text_make_plain(log->error);
	return false;
}

static bool read_row(struct cell_log *log)
{
	int result = csv_read(&log->csv, log->delimiter);

	if (result == -E2BIG)
		return cell_log_fail(log, "a row is longer than 16 KiB, or a quote is never closed.");
	if (result == -EILSEQ)
		return cell_log_fail(log, "this is not text. Save the sheet as CSV.");
	if (result < 0)
		return cell_log_fail(log, "%s.", strerror(-result));
	return result > 0;
}

/* -1 if it is none of them. */
static int find_name(const char *field)
{
	char letters[32] = "";
	size_t length = 0;

	for (; *field && length + 1 < sizeof(letters); field++)
		if (isalnum((unsigned char)*field))
			letters[length++] = (char)tolower(*field);
	for (size_t i = 0; i < ARRAY_LEN(names); i++)
		if (strcmp(letters, names[i].letters) == 0)
			return (int)i;
	return -1;
}

/* Takes the row for the header. Returns how many of the needed columns it has, and sets the error if not all.
 */
static unsigned try_header(struct cell_log *log, char delimiter)
{
	unsigned found = 0;

	csv_split(&log->csv, delimiter);
	log->width = log->csv.count;
	log->error[0] = '\0';
	memset(log->places, -1, sizeof(log->places));
	for (unsigned place = 0; place < log->csv.count; place++) {
		int name = find_name(log->csv.fields[place]);
		if (name < 0 || (names[name].column == LOG_SOC && !log->options.reads_soc))
			continue;

		enum log_column column = names[name].column;
		if (log->places[column] >= 0)
			cell_log_fail(log, "columns %d and %u are both %s. Rename one.",
			              log->places[column] + 1, place + 1, columns[column].name);
		else
			found += column != LOG_SOC;
		log->places[column] = (int)place;
		log->scales[column] = names[name].scale;
	}
	for (enum log_column column = LOG_SOC; column-- > 0;)
		if (log->places[column] < 0)
			cell_log_fail(log, "the header has no column %s.", columns[column].name);
	return found;
}

bool cell_log_open(struct cell_log *log, FILE *stream, const char *name, struct log_options options)
{
	char nearest[sizeof(log->error)] = "";
	unsigned most = 0;

	*log = (struct cell_log){ .name = name, .options = options };
	csv_init(&log->csv, stream);
	while (log->csv.line < HEADER_WITHIN_LINES && read_row(log)) {
		for (const char *delimiter = ",;\t|"; *delimiter; delimiter++) {
			unsigned found = try_header(log, *delimiter);

			if (found == LOG_SOC) {
				log->delimiter = *delimiter;
				return !log->error[0];
			}
			if (found > most)
				memcpy(nearest, log->error, sizeof(nearest));
			most = found > most ? found : most;
		}
		log->error[0] = '\0';
	}
	if (log->error[0])
		return false;

	log->csv.line = 1;
	cell_log_fail(
		log,
		"no header follows that names time_s, current_a, voltage_v and temperature_c, each with its unit.");
	if (most)
		memcpy(log->error, nearest, sizeof(nearest));
	return false;
}

/* A file keeps to one decimal mark, so the other can only be grouping thousands, which is not guessed at. */
static bool read_number(struct cell_log *log, enum log_column column, double *ret)
{
	const char *name = columns[column].name;
	unsigned place = (unsigned)log->places[column];
	char *field = place < log->csv.count ? log->csv.fields[place] : NULL;
	char number[64] = "", *end;

	if (!field || !field[0])
		return cell_log_fail(log, "%s is empty. Fill it in, or delete the row.", name);

	text_append(number, sizeof(number), "%s", field);
	char *mark = strpbrk(number, ".,");
	if (mark && log->decimal_mark && *mark != log->decimal_mark)
		return cell_log_fail(log,
		                     "%s is '%.40s', but other numbers have '%c' before their decimals. "
		                     "Keep to one mark, and do not group thousands.",
		                     name, field, log->decimal_mark);
	if (mark) {
		log->decimal_mark = *mark;
		*mark = '.';
	}

	*ret = strtod(number, &end) * log->scales[column];
	if (*end || field[strspn(field, "+-.,0123456789eE")] || strlen(field) >= sizeof(number))
		return cell_log_fail(log, "%s is '%.40s', which is not a plain number.", name, field);
	if (!(*ret >= columns[column].min && *ret <= columns[column].max))
		return cell_log_fail(log, "%s is %.40s, which cannot be. %s.", name, field,
		                     columns[column].hint);
	return true;
}

/* The header again, where files were joined; or a row of units. */
static bool is_heading(const char *time_field)
{
	static const char *const units[] = { "s", "(s)", "[s]", NULL };
	int name = isdigit((unsigned char)time_field[0]) ? -1 : find_name(time_field);

	return name >= 0 ? names[name].column == LOG_TIME : text_find(units, time_field) >= 0;
}

static bool has_no_data(const struct cell_log *log)
{
	const struct csv *csv = &log->csv;
	unsigned blank = 0, time_place = (unsigned)log->places[LOG_TIME];

	while (blank < csv->count && !csv->fields[blank][0])
		blank++;
	return blank == csv->count || csv->fields[0][0] == '#' ||
	       (time_place < csv->count && is_heading(csv->fields[time_place]));
}

static bool read_fields(struct cell_log *log, struct log_row *row)
{
	const struct csv *csv = &log->csv;

	for (unsigned place = log->width; place < csv->count; place++)
		if (csv->fields[place][0])
			return cell_log_fail(
				log, "the row has more fields than the header's %u.%s", log->width,
				log->delimiter == ',' ? " With decimal commas, use semicolons." : "");
	if (csv->count < log->width && !csv->line_ended)
		return cell_log_fail(log, "the file is cut off in this row. Delete the row.");

	*row = (struct log_row){ .soc = NAN };
	return read_number(log, LOG_TIME, &row->time_s) && read_number(log, LOG_CURRENT, &row->current_a) &&
	       read_number(log, LOG_VOLTAGE, &row->voltage_v) &&
	       read_number(log, LOG_TEMPERATURE, &row->temperature_c) &&
	       (log->places[LOG_SOC] < 0 || read_number(log, LOG_SOC, &row->soc));
}

/* A cycler logs a steady current seldom, so a long step is a gap only if the current has changed across it.
 */
static bool time_row(struct cell_log *log, struct log_row *row)
{
	const struct log_row *last = &log->last;
	double longest_s = fmax(GAP_MIN_S, GAP_STEPS * log->usual_step_s);

	row->seconds = row->time_s - last->time_s;
	if (row->seconds < 0)
		return cell_log_fail(log,
		                     "time_s goes back from %.15g to %.15g. Sort the rows, and use the whole "
		                     "test's time and not each step's.",
		                     last->time_s, row->time_s);
	row->after_gap = log->rows > 1 && row->seconds > longest_s &&
	                 fabs(row->current_a - last->current_a) > 0.02 * fabs(row->current_a) + 0.002;
	log->usual_step_s = fmax(0.99 * log->usual_step_s, row->after_gap ? 0 : row->seconds);
	if (row->after_gap && last->after_gap)
		log->usual_step_s = fmin(row->seconds, last->seconds);
	return true;
}

static void weigh_sign(struct cell_log *log, const struct log_row *row)
{
	double step_a = row->current_a - log->last.current_a, step_v = row->voltage_v - log->last.voltage_v;

	log->sign.steps += step_a != 0;
	log->sign.products += step_a * step_v;
	log->sign.current_squares += step_a * step_a;
	log->sign.voltage_squares += step_v * step_v;
	log->sign.net_as += row->current_a * row->seconds;
	log->sign.gross_as += fabs(row->current_a) * row->seconds;
}

/* More current raises the voltage at once; and failing any such steps, so does a charge in the end. */
static bool check_sign(struct cell_log *log, bool at_end)
{
	double spread = sqrt(log->sign.current_squares * log->sign.voltage_squares);
	double likeness = spread > 0 ? log->sign.products / spread : 0;
	double rise_v = (log->last.voltage_v - log->first.voltage_v) * copysign(1, log->sign.net_as);
	bool by_steps =
		likeness < -0.5 && log->sign.steps >= (at_end ? 2 : 100) && log->sign.voltage_squares > 1e-4;
	bool by_trend =
		at_end && likeness < 0.5 && fabs(log->sign.net_as) > log->sign.gross_as / 2 && rise_v < -0.1;

	if (!by_steps && !by_trend)
		return true;
	log->csv.line -= at_end;
	return cell_log_fail(
		log,
		"the current's sign is reversed: up to here, the voltage falls where current_a says "
		"charge. %s --reverse-current.",
		log->options.reversed ? "Leave out" : "Add");
}

bool cell_log_next(struct cell_log *log, struct log_row *ret)
{
	do {
		if (!read_row(log)) {
			if (!log->error[0] && log->rows == 0)
				cell_log_fail(log, "no rows follow the header.");
			else if (!log->error[0])
				check_sign(log, true);
			return false;
		}
		csv_split(&log->csv, log->delimiter);
	} while (has_no_data(log));

	if (!read_fields(log, ret))
		return false;
	if (log->options.reversed)
		ret->current_a = -ret->current_a;
	if (log->rows == 0)
		log->first = log->last = *ret;
	if (!time_row(log, ret))
		return false;
	weigh_sign(log, ret);
	log->last = *ret;
	log->rows++;
	return check_sign(log, false);
}
