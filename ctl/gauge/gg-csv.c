#include "ctl/gauge/gg-csv.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "ctl/csv.h"
#include "gauge/bq34z100-commands.h"

#define SEALED_NOTE "* Sealed afterwards"
#define OFFSETS_NOTE "* Calibrating the offsets"
#define FIELD_ORDER "Field Order:"
#define FORMULA_STARTS "=+-@'"

enum column {
	CLASS,
	SUBCLASS,
	NAME,
	VALUE,
	COLUMNS
};

/* With the unit. */
#define USUAL_WIDTH (COLUMNS + 1)

struct reader {
	struct csv csv;
	struct gg_file *file;
	char delimiter;
	unsigned at[COLUMNS], least, width; /* where each column is; how many a row needs, and may have */
	char *why;
	size_t why_size;
};

static bool PRINTF_LIKE(2, 3) refuse(struct reader *reader, const char *format, ...)
{
	va_list arguments;

	text_append(reader->why, reader->why_size, "%lu: ", reader->csv.line);
	va_start(arguments, format);
	text_append_va(reader->why, reader->why_size, format, arguments);
	va_end(arguments);
	return false;
}

static bool read_field_order(struct reader *reader, char *names)
{
	static const char *const wanted[COLUMNS] = { "Class name", "Subclass name", "Parameter name",
		                                     "Parameter Value" };
	unsigned found = 0;
	char *rest;

	reader->width = reader->least = 0;
	for (char *name = strtok_r(names, ",;\t\"", &rest); name; name = strtok_r(NULL, ",;\t\"", &rest)) {
		for (enum column column = 0; column < COLUMNS; column++) {
			if (!names_match(name, wanted[column]))
				continue;
			reader->at[column] = reader->width;
			reader->least = reader->width + 1;
			found |= BIT(column);
		}
		reader->width += !names_match(name, "");
	}
	return found == BIT(COLUMNS) - 1 ||
	       refuse(reader,
	              "the columns lack a class, subclass, name or Parameter Value, so this is no gauge's export");
}

/* In decimal or in hexadecimal, with or without a point. */
static bool is_number(const char *text, unsigned long wanted)
{
	char digits[16] = "";

	for (text = strstr(text, "0x") ? strstr(text, "0x") + 2 : text; *text; text++)
		if (isalnum((unsigned char)*text))
			text_append(digits, sizeof(digits), "%c", *text);
	return strtoul(digits, NULL, 16) == wanted;
}

/* A spreadsheet may have quoted it, and added empty cells. */
static bool read_header(struct reader *reader, char *line)
{
	static const struct {
		const char *label;
		unsigned value;
	} identity[] = { { "Device Number", DEVICE_TYPE_G1 }, { "Firmware Version", FIRMWARE_G1 } };

	reader->file->sealed |= strncmp(line, SEALED_NOTE, strlen(SEALED_NOTE)) == 0;
	reader->file->offsets |= strncmp(line, OFFSETS_NOTE, strlen(OFFSETS_NOTE)) == 0;
	if (strstr(line, FIELD_ORDER))
		return read_field_order(reader, strstr(line, FIELD_ORDER) + strlen(FIELD_ORDER));

	for (size_t i = 0; i < ARRAY_LEN(identity) && !strstr(line, "not available"); i++) {
		const char *value = strstr(line, identity[i].label);

		if (value && !is_number(value + strlen(identity[i].label), identity[i].value))
			return refuse(reader, "the file is for another chip or firmware, by its %s",
			              identity[i].label);
	}
	return true;
}

static void find_delimiter(struct reader *reader)
{
	for (const char *each = ";\t,"; *each && !reader->delimiter; each++) {
		csv_split(&reader->csv, *each);
		if (reader->csv.count >= reader->least)
			reader->delimiter = *each;
	}
}

static bool is_blank(const char *row)
{
	return !row[strspn(row, " \t,;\"")];
}

static bool read_value(struct reader *reader, const struct parameter *parameter, char *value)
{
	struct wish *wish = &reader->file->wish;
	char *comma = strchr(value, ',');

	if (wish->kinds[parameter->index])
		return refuse(reader, "%s is also on line %lu", parameter->name,
		              wish->lines[parameter->index]);
	if (parameter->type == TYPE_TEXT && value[0] == '\'')
		value++;
	else if (parameter->type != TYPE_TEXT && comma && reader->delimiter != ',')
		*comma = '.';

	const char *wrong = wish_parse(wish, parameter, value);
	if (wrong && parameter_is_key(parameter))
		return refuse(reader, "%s %s", parameter->name, wrong);
	if (wrong)
		return refuse(reader, "%s: '%.40s' %s", parameter->name, value, wrong);
	wish->lines[parameter->index] = reader->csv.line;
	reader->file->count++;
	return true;
}

static bool read_row(struct reader *reader)
{
	struct csv *csv = &reader->csv;
	const struct parameter *parameter;

	find_delimiter(reader);
	if (reader->delimiter)
		csv_split(csv, reader->delimiter);
	if (csv->count < reader->least || csv->fields[0][0] == '#')
		return refuse(reader, "this is not a row of class, subclass, name, value and unit");
	if (csv->count == reader->at[VALUE] + 1 && !csv->line_ended)
		return refuse(reader, "the file ends in the middle of a row");
	if (!parameter_find(csv->fields[reader->at[SUBCLASS]], csv->fields[reader->at[NAME]], &parameter) ||
	    !names_match(parameter->class_name, csv->fields[reader->at[CLASS]]))
		return refuse(reader, "this gauge has no parameter '%.40s' under %.20s, %.30s",
		              csv->fields[reader->at[NAME]], csv->fields[reader->at[CLASS]],
		              csv->fields[reader->at[SUBCLASS]]);

	/* As when a decimal comma has cut the value in two. */
	if (parameter->type != TYPE_DATE && csv->count > reader->width && csv->fields[reader->width][0])
		return refuse(reader, "%s has too many cells", parameter->name);
	return read_value(reader, parameter, csv->fields[reader->at[VALUE]]);
}

bool gg_read(FILE *stream, struct gg_file *ret, char *why, size_t why_size)
{
	static struct reader reader;
	int result;

	reader = (struct reader){ .file = ret,
		                  .at = { CLASS, SUBCLASS, NAME, VALUE },
		                  .least = COLUMNS,
		                  .width = USUAL_WIDTH,
		                  .why = why,
		                  .why_size = why_size };
	*ret = (struct gg_file){ 0 };
	csv_init(&reader.csv, stream);
	while ((result = csv_read(&reader.csv, 0)) > 0) {
		char *line = reader.csv.row + strspn(reader.csv.row, " \"");

		if (is_blank(line) || strncmp(line, "sep=", 4) == 0)
			continue;
		if (!(line[0] == '*' ? read_header(&reader, line) : read_row(&reader)))
			return false;
	}
	if (result < 0)
		return refuse(&reader, "%s",
		              result == -EILSEQ || result == -E2BIG ? "this is not a .gg.csv"
		                                                    : strerror(-result));
	return ret->count || refuse(&reader, "the file has no parameters");
}

static void write_value(FILE *stream, const struct parameter *parameter, const char *value)
{
	if (parameter->type == TYPE_TEXT && value[0] && strchr(FORMULA_STARTS " ", value[0]))
		fputc('\'', stream);
	for (; *value; value++)
		fprintf(stream, *value == '"' ? "\"%c" : "%c", *value);
}

void gg_write(FILE *stream, const struct gg_file *file, bool exact)
{
	char date[32] = "";
	struct tm parts;

	strftime(date, sizeof(date), "%a %b %d %H:%M:%S %Y", localtime_r(&(time_t){ time(NULL) }, &parts));
	fprintf(stream,
	        "* " GG_TITLE "\r\n* File created %s\r\n*\r\n"
	        "* Device Number 100\r\n* Firmware Version 0.16\r\n* Build Number 17\r\n*\r\n"
	        "* bqz Device Number 100\r\n* bqz Firmware Version 0.16\r\n* bqz Build Number 17\r\n*\r\n%s%s"
	        "* Field Order: Class name, Subclass name, Parameter name, Parameter Value, Display Units\r\n",
	        date, file->sealed ? SEALED_NOTE "\r\n" : "", file->offsets ? OFFSETS_NOTE "\r\n" : "");

	for (unsigned i = 0; i < PARAMETER_COUNT; i++) {
		const struct parameter *each = parameter_at(i);

		if (!file->wish.kinds[i])
			continue;
		fprintf(stream, "\"%s\",\"%s\",\"%s\",\"", each->class_name, each->subclass_name, each->name);
		write_value(stream, each, value_text(&file->wish.image, each, exact).text);
		fprintf(stream, "\",\"%s\"\r\n", each->unit);
	}
}
