#include "ctl/table.h"

#include <ctype.h>
#include <string.h>
#include <time.h>

#include "lib/base/numbers.h"
#include "lib/base/text.h"
#include "lib/status/json.h"

#define COLUMNS_MAX 16 /* in a table */

struct cell {
	char text[1024];
};

static bool is_undated(const json_t *row)
{
	return json_is_false(json_object_get(row, "clock_set"));
}

/* CSV has UTC, which sorts and has no hour twice. */
static void append_time(struct cell *cell, const json_t *row, enum format format)
{
	int64_t ms = json_integer_value(json_object_get(row, "time_ms"));
	time_t seconds = (time_t)divide_down(ms, 1000);
	struct tm parts = { 0 };

	if (format == FORMAT_CSV) {
		gmtime_r(&seconds, &parts);
		strftime(cell->text, sizeof(cell->text), "%Y-%m-%dT%H:%M:%S", &parts);
		text_append(cell->text, sizeof(cell->text), ".%03dZ", (int)(ms - (int64_t)seconds * 1000));
	} else {
		localtime_r(&seconds, &parts);
		strftime(cell->text, sizeof(cell->text), "%Y-%m-%d %H:%M:%S", &parts);
		text_append(cell->text, sizeof(cell->text), "%s", is_undated(row) ? "?" : "");
	}
}

static struct cell cell_of(const json_t *row, const struct column *column, enum format format)
{
	const json_t *value = json_object_get(row, column->key);
	bool table = format == FORMAT_TABLE;
	struct cell cell = { "" };

	if (column->kind == COLUMN_TIME)
		append_time(&cell, row, format);
	else if (json_is_number(value) && table)
		text_append(cell.text, sizeof(cell.text), "%.*f", (int)column->decimals,
		            json_number_value(value) / (column->kind == COLUMN_THOUSANDTHS ? 1000 : 1));
	else if (json_is_number(value))
		text_append(cell.text, sizeof(cell.text), "%.15g", json_number_value(value));
	else if (json_is_boolean(value))
		text_append(cell.text, sizeof(cell.text), "%s",
		            json_is_true(value) ? (table ? "on" : "true") : (table ? "off" : "false"));
	else if (json_is_string(value))
		text_append(cell.text, sizeof(cell.text), "%s", json_string_value(value));
	else if (table && column->kind != COLUMN_TEXT)
		text_append(cell.text, sizeof(cell.text), "-");

	for (size_t i = 0; i < json_array_size(value); i++)
		if (json_is_string(json_array_get(value, i)))
			text_append(cell.text, sizeof(cell.text), "%s%s", i ? " " : "",
			            json_string_value(json_array_get(value, i)));
	for (char *at = cell.text; *at; at++)
		*at = iscntrl((unsigned char)*at) ? ' ' : *at;
	return cell;
}

/* A spreadsheet would run a text that begins like a formula, even within quotes. */
static void print_csv_text(const char *text)
{
	char first = text[strspn(text, " ")];
	bool formula = first && strchr("=+-@", first), quoted = formula || strpbrk(text, ",;\"");

	printf("%s%s", quoted ? "\"" : "", formula ? "'" : "");
	for (; *text; text++)
		printf(*text == '"' ? "\"%c" : "%c", *text);
	printf("%s", quoted ? "\"" : "");
}

static void print_csv(const json_t *rows, const struct column *columns)
{
	for (const struct column *column = columns; column->key; column++)
		printf("%s%c", column->key, column[1].key ? ',' : '\n');

	for (size_t i = 0; i < json_array_size(rows); i++) {
		const json_t *row = json_array_get(rows, i);

		for (const struct column *column = columns; column->key; column++) {
			struct cell cell = cell_of(row, column, FORMAT_CSV);

			if (json_is_number(json_object_get(row, column->key)))
				fputs(cell.text, stdout);
			else
				print_csv_text(cell.text);
			putchar(column[1].key ? ',' : '\n');
		}
	}
}

/* row: NULL for the headings. */
static void print_line(const json_t *row, const struct column *const *shown, const int *widths, size_t count)
{
	char line[2 * sizeof(struct cell)] = "";

	for (size_t i = 0; i < count; i++) {
		bool left = shown[i]->kind == COLUMN_TEXT || shown[i]->kind == COLUMN_TIME;

		text_append(line, sizeof(line), "%*s  ", left ? -widths[i] : widths[i],
		            row ? cell_of(row, shown[i], FORMAT_TABLE).text : shown[i]->heading);
	}
	text_trim(line);
	puts(line);
}

static void print_table(const json_t *rows, const struct column *columns)
{
	const struct column *shown[COLUMNS_MAX];
	int widths[COLUMNS_MAX];
	size_t count = 0;
	bool any_undated = false;

	for (const struct column *column = columns; column->key && count < COLUMNS_MAX; column++) {
		if (!column->heading)
			continue;
		size_t width = strlen(column->heading);
		for (size_t i = 0; i < json_array_size(rows); i++)
			width = (size_t)max_u64(
				width, strlen(cell_of(json_array_get(rows, i), column, FORMAT_TABLE).text));
		widths[count] = (int)width;
		shown[count++] = column;
	}

	print_line(NULL, shown, widths, count);
	for (size_t i = 0; i < json_array_size(rows); i++) {
		print_line(json_array_get(rows, i), shown, widths, count);
		any_undated |= is_undated(json_array_get(rows, i));
	}
	if (any_undated)
		puts("? The clock was never set in that boot. The order and the intervals are right.");
}

void table_print_json_list(const json_t *rows)
{
	putchar('[');
	for (size_t i = 0; i < json_array_size(rows); i++) {
		fputs(i ? ",\n" : "\n", stdout);
		json_dumpf(json_array_get(rows, i), stdout,
		           JSON_COMPACT | JSON_ENCODE_ANY | JSON_SHORT_REALS);
	}
	fputs(json_array_size(rows) ? "\n]" : "]", stdout);
}

void table_print(const json_t *rows, const struct column *columns, enum format format)
{
	if (format == FORMAT_CSV) {
		print_csv(rows, columns);
	} else if (format == FORMAT_TABLE) {
		print_table(rows, columns);
	} else {
		table_print_json_list(rows);
		putchar('\n');
	}
}
