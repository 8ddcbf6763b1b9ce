#include "ctl/csv.h"

#include <errno.h>
#include <string.h>

#include "lib/base/text.h"

#define NO_BREAK_SPACE 0xA0
#define MINUS_SIGN 0x2212
#define BYTE_ORDER_MARK 0xFEFF

void csv_init(struct csv *csv, FILE *stream)
{
	int *ahead = csv->ahead;

	*csv = (struct csv){ .stream = stream };
	while (csv->ahead_count < ARRAY_LEN(csv->ahead))
		ahead[csv->ahead_count++] = getc_unlocked(stream);

	if ((ahead[0] == 0xFF && ahead[1] == 0xFE) || (ahead[0] > 0 && ahead[1] == 0))
		csv->encoding = CSV_UTF16_LITTLE;
	if ((ahead[0] == 0xFE && ahead[1] == 0xFF) || (ahead[0] == 0 && ahead[1] > 0))
		csv->encoding = CSV_UTF16_BIG;
}

static int next_byte(struct csv *csv)
{
	return csv->ahead_used < csv->ahead_count ? csv->ahead[csv->ahead_used++]
	                                          : getc_unlocked(csv->stream);
}

/* Only numbers and the columns' names matter, so what is not ASCII is spelled in ASCII, or lost. */
static int next_character(struct csv *csv)
{
	int first = next_byte(csv);
	if (csv->encoding == CSV_BYTES || first == EOF)
		return first;

	int second = next_byte(csv);
	if (second == EOF)
		return EOF;

	int unit = csv->encoding == CSV_UTF16_LITTLE ? second << 8 | first : first << 8 | second;
	if (unit == NO_BREAK_SPACE || unit == BYTE_ORDER_MARK)
		return ' ';
	return unit == MINUS_SIGN ? '-' : unit < 0x80 ? unit : '?';
}

static void spell_in_ascii(char *row)
{
	static const char *const spellings[][2] = {
		{ "\xEF\xBB\xBF", "   " }, { "\xE2\x88\x92", "  -" }, { "\xC2\xA0", "  " }, { "\xA0", " " }
	};

	for (char *at = row; *at; at++)
		for (size_t i = 0; *at & 0x80 && i < ARRAY_LEN(spellings); i++)
			if (strncmp(at, spellings[i][0], strlen(spellings[i][0])) == 0)
				memcpy(at, spellings[i][1], strlen(spellings[i][1]));
}

/* A quote opens only at the start of a field, so that a stray one swallows nothing. */
struct quoting {
	bool in_field, quoted_field, open;
};

/* Returns whether the character is part of the field's text. */
static bool follow_quotes(struct quoting *quoting, char character, char delimiter)
{
	if (character == '"' && (quoting->quoted_field || !quoting->in_field)) {
		bool doubled = quoting->quoted_field && !quoting->open;

		*quoting = (struct quoting){ true, true, !quoting->open };
		return doubled;
	}
	if (character == delimiter && !quoting->open) {
		*quoting = (struct quoting){ 0 };
		return false;
	}
	quoting->in_field |= character != ' ';
	return true;
}

int csv_read(struct csv *csv, char delimiter)
{
	struct quoting quoting = { 0 };
	size_t length = 0;
	int character;

	csv->line++;
	while ((character = next_character(csv)) != EOF) {
		bool after_return = csv->after_return, ends_line = character == '\r' || character == '\n';

		csv->after_return = character == '\r';
		if (character == '\n' && after_return)
			continue;
		if (ends_line && !quoting.open)
			break;
		if (character == '\0')
			return -EILSEQ;
		if (length + 1 == sizeof(csv->row))
			return -E2BIG;
		if (delimiter)
			follow_quotes(&quoting, (char)character, delimiter);
		csv->line += ends_line;
		csv->row[length++] = (char)character;
	}
	csv->row[length] = '\0';
	csv->line_ended = character != EOF;
	spell_in_ascii(csv->row);
	if (ferror(csv->stream))
		return errno ? -errno : -EIO;
	return quoting.open ? -E2BIG : length > 0 || csv->line_ended;
}

void csv_split(struct csv *csv, char delimiter)
{
	struct quoting quoting = { 0 };
	char *field = csv->text, *end = field;

	csv->count = 0;
	for (const char *at = csv->row; csv->count < CSV_FIELDS_MAX; at++) {
		if (*at && follow_quotes(&quoting, *at, delimiter)) {
			*end++ = *at;
		} else if (*at != '"') {
			*end++ = '\0';
			csv->fields[csv->count++] = text_trim(field);
			field = end;
		}
		if (!*at)
			break;
	}
}
