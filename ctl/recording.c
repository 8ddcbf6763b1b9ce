/* bmsctl recording [N|last]: the list of recorded trips, or the samples around one. */
#include <stdio.h>
#include <string.h>

#include "ctl/ctl.h"
#include "lib/base/numbers.h"
#include "lib/base/system.h"
#include "lib/status/bus.h"

#define NAME_MAX_BYTES 24

/* From a trip until its recording has been stored. */
#define UNDER_WAY_MS 12000

static const struct column list_columns[] = {
	{ "id", "N", COLUMN_NUMBER, 0 },
	{ "time", "Time", COLUMN_TIME, 0 },
	{ .key = "clock_set" },
	{ "tripped", "Tripped", COLUMN_TEXT, 0 },
	{ 0 },
};

/* Each cell and each temperature follows. */
static const struct column sample_columns[] = {
	{ "time_s", "Time s", COLUMN_NUMBER, 3 },
	{ "current_ma", "Current A", COLUMN_THOUSANDTHS, 2 },
	{ "cell_min_mv", "Low V", COLUMN_THOUSANDTHS, 3 },
	{ "cell_max_mv", "High V", COLUMN_THOUSANDTHS, 3 },
	{ "temp_min_c", "Low C", COLUMN_NUMBER, 1 },
	{ "temp_max_c", "High C", COLUMN_NUMBER, 1 },
	{ "charge_on", "Chg", COLUMN_TEXT, 0 },
	{ "discharge_on", "Dsg", COLUMN_TEXT, 0 },
	{ "faults", "Faults", COLUMN_TEXT, 0 },
	{ .key = "terminal_mv" },
	{ .key = "charge_limit_ma" },
	{ .key = "discharge_limit_ma" },
	{ .key = "charge_limit_mv" },
};

struct series {
	const char *stored, *name, *unit;
	double divisor;
	size_t count, most;
	char keys[CELLS_MAX][NAME_MAX_BYTES];
};

static json_t *reading(const json_t *stored, double divisor)
{
	return json_is_integer(stored) ? json_real(json_number_value(stored) / divisor) : json_null();
}

static void add_series(json_t *row, const json_t *step, struct series *series)
{
	const json_t *values = json_object_get(step, series->stored), *least = NULL, *greatest = NULL;
	char key[NAME_MAX_BYTES];

	for (size_t i = 0; i < min_u64(json_array_size(values), series->most); i++) {
		const json_t *value = json_array_get(values, i);

		snprintf(series->keys[i], NAME_MAX_BYTES, "%s_%u_%s", series->name, (unsigned)i + 1,
		         series->unit);
		series->count = (size_t)max_u64(series->count, i + 1);
		json_object_set_new(row, series->keys[i], reading(value, series->divisor));
		if (json_is_integer(value) &&
		    (!least || json_integer_value(value) < json_integer_value(least)))
			least = value;
		if (json_is_integer(value) &&
		    (!greatest || json_integer_value(value) > json_integer_value(greatest)))
			greatest = value;
	}
	snprintf(key, sizeof(key), "%s_min_%s", series->name, series->unit);
	json_object_set_new(row, key, reading(least, series->divisor));
	snprintf(key, sizeof(key), "%s_max_%s", series->name, series->unit);
	json_object_set_new(row, key, reading(greatest, series->divisor));
}

/* The switches are as this sample made bmsd set them. */
static json_t *row_of(const json_t *step, double trip_us)
{
	json_int_t closed = json_integer_value(json_object_get(step, "close"));
	const json_t *limits = json_object_get(step, "limits_ma");

	return json_pack("{sf so so sb sb sO? sI sI sI}", "time_s",
	                 (json_number_value(json_object_get(step, "us")) - trip_us) / US_PER_S, "current_ma",
	                 reading(json_object_get(step, "current_ma"), 1), "terminal_mv",
	                 reading(json_object_get(step, "terminal_mv"), 1), "charge_on",
	                 (closed & PATHS_CHARGE) != 0, "discharge_on", (closed & PATHS_DISCHARGE) != 0,
	                 "faults", json_object_get(step, "faults"), "charge_limit_ma",
	                 json_integer_value(json_array_get(limits, PATH_CHARGE)), "discharge_limit_ma",
	                 json_integer_value(json_array_get(limits, PATH_DISCHARGE)), "charge_limit_mv",
	                 json_integer_value(json_object_get(step, "charge_limit_mv")));
}

static void print_samples(const json_t *recording, enum format format)
{
	static struct series all[] = { { "cells_mv", "cell", "mv", 1, .most = CELLS_MAX },
		                       { "temps_mdegc", "temp", "c", 1000, .most = TEMPS_MAX } };
	static struct column columns[ARRAY_LEN(sample_columns) + CELLS_MAX + TEMPS_MAX + 1];
	const json_t *steps = json_object_get(recording, "steps");
	json_auto_t *rows = json_array();
	size_t count = ARRAY_LEN(sample_columns);

	for (size_t i = 0; i < json_array_size(steps); i++) {
		const json_t *step = json_array_get(steps, i);
		const char *type = json_string_value(json_object_get(step, "type"));

		if (!type || strcmp(type, "sample") != 0)
			continue;
		json_t *row = row_of(step, json_number_value(json_object_get(recording, "trip_us")));
		for (struct series *series = all; series < all + ARRAY_LEN(all); series++)
			add_series(row, step, series);
		json_array_append_new(rows, row);
	}

	memcpy(columns, sample_columns, sizeof(sample_columns));
	for (const struct series *series = all; series < all + ARRAY_LEN(all); series++)
		for (size_t i = 0; i < series->count; i++)
			columns[count++].key = series->keys[i];
	table_print(rows, columns, format);
}

/* A line for each step, so that it can be read and searched. */
static void print_whole(json_t *recording)
{
	const char *key;
	json_t *value;

	putchar('{');
	json_object_foreach(recording, key, value)
	{
		json_auto_t *name = json_string(key);

		if (strcmp(key, "steps") == 0)
			continue;
		json_dumpf(name, stdout, JSON_ENCODE_ANY);
		putchar(':');
		json_dumpf(value, stdout, JSON_COMPACT | JSON_ENCODE_ANY);
		fputs(",\n", stdout);
	}
	fputs("\"steps\":", stdout);
	table_print_json_list(json_object_get(recording, "steps"));
	puts("}");
}

/* Otherwise whoever asks at once takes the trip before for this one. */
static enum exit_code tell_of_fresh_trip(struct ctl *ctl)
{
	json_auto_t *events = NULL;
	int64_t now_ms = calendar_ms();
	enum exit_code code = client_ask(ctl, &events, "Events", "xxu", now_ms - UNDER_WAY_MS, now_ms,
	                                 (uint32_t)BUS_ROWS_MAX);

	for (size_t i = json_array_size(events); i-- > 0;) {
		const char *kind, *subject;

		if (json_unpack(json_array_get(events, i), "{ss ss}", "kind", &kind, "subject", &subject) ==
		            0 &&
		    (strcmp(kind, "fault") == 0 || strcmp(kind, "latch") == 0)) {
			fprintf(stderr,
			        "bmsctl: %s began just now. Its recording appears some 10 s after that.\n",
			        subject);
			break;
		}
	}
	return code;
}

static enum exit_code list(struct ctl *ctl)
{
	json_auto_t *rows = NULL;
	enum exit_code code = client_ask(ctl, &rows, "Recordings", "");

	if (code == EXIT_OK && json_array_size(rows) == 0 && ctl->format == FORMAT_TABLE)
		puts("No trip has been recorded.");
	else if (code == EXIT_OK)
		table_print(rows, list_columns, ctl->format);
	return code;
}

enum exit_code verb_recording(struct ctl *ctl)
{
	json_auto_t *recording = NULL;
	int64_t number = 0;

	if (ctl->argument && strcmp(ctl->argument, "last") != 0 &&
	    (text_to_fixed(ctl->argument, 0, &number) < 0 || number < 1 || number > UINT32_MAX)) {
		fputs("bmsctl: give a recording's number, or 'last'. 'bmsctl recording' lists them.\n",
		      stderr);
		return EXIT_USAGE;
	}

	enum exit_code code = number ? EXIT_OK : tell_of_fresh_trip(ctl);
	if (code != EXIT_OK)
		return code;
	if (!ctl->argument)
		return list(ctl);

	code = client_ask(ctl, &recording, "Recording", "u", (uint32_t)number);
	if (code == EXIT_OK && ctl->format == FORMAT_JSON)
		print_whole(recording);
	else if (code == EXIT_OK)
		print_samples(recording, ctl->format);
	return code;
}
