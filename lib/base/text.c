#include "lib/base/text.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <jansson.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "lib/base/numbers.h"

#define FIXED_MAX INT64_C(1000000000000000)

void text_append_va(char *buffer, size_t size, const char *format, va_list arguments)
{
	size_t used = strnlen(buffer, size);

	if (used < size)
		vsnprintf(buffer + used, size - used, format, arguments);
}

void text_append(char *buffer, size_t size, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	text_append_va(buffer, size, format, arguments);
	va_end(arguments);
}

void text_make_plain(char *text)
{
	json_auto_t *as_utf8 = json_string(text);

	for (; *text; text++)
		if (iscntrl((unsigned char)*text) || (!as_utf8 && !isascii((unsigned char)*text)))
			*text = '?';
}

char *text_trim(char *text)
{
	size_t length = strlen(text);

	while (length > 0 && isspace((unsigned char)text[length - 1]))
		text[--length] = '\0';
	while (isspace((unsigned char)*text))
		text++;
	return text;
}

bool text_ends_with(const char *text, const char *ending)
{
	size_t length = strlen(text), ending_length = strlen(ending);

	return length >= ending_length && strcmp(text + length - ending_length, ending) == 0;
}

int text_find(const char *const *words, const char *word)
{
	for (int i = 0; words[i]; i++)
		if (strcasecmp(words[i], word) == 0)
			return i;
	return -1;
}

/* Adds the digits at *text to *value, and says how many there were. */
static unsigned take_digits(const char **text, int base, int64_t *value)
{
	unsigned count = 0;

	for (; base == 16 ? isxdigit((unsigned char)**text) : isdigit((unsigned char)**text);
	     ++*text, count++) {
		int digit = tolower((unsigned char)**text);

		if (*value <= FIXED_MAX)
			*value = *value * base + (isdigit(digit) ? digit - '0' : digit - 'a' + 10);
	}
	return count;
}

int text_to_fixed(const char *text, unsigned decimals, int64_t *ret)
{
	bool negative = *text == '-';
	unsigned given_decimals = 0;
	int64_t value = 0;
	int base = 10;

	if (*text == '-' || *text == '+')
		text++;
	if (strncasecmp(text, "0x", 2) == 0) {
		base = 16;
		text += 2;
	}
	if (take_digits(&text, base, &value) == 0)
		return -EINVAL;
	if (*text == '.' && base == 10) {
		text++;
		given_decimals = take_digits(&text, base, &value);
		if (given_decimals == 0)
			return -EINVAL;
	}
	if (*text != '\0')
		return -EINVAL;
	if (given_decimals > decimals)
		return -EDOM;

	int64_t scale = power_of_ten(decimals - given_decimals);
	if (value > FIXED_MAX / scale)
		return -ERANGE;
	*ret = (negative ? -value : value) * scale;
	return 0;
}

struct number_text fixed_rounded(int64_t value, unsigned decimals, unsigned shown)
{
	int64_t rounded = divide_nearest(value, power_of_ten(decimals - shown));
	int64_t size = rounded < 0 ? -rounded : rounded;
	int64_t one = power_of_ten(shown);
	struct number_text number = { "" };

	text_append(number.text, sizeof(number.text), "%s%" PRId64, rounded < 0 ? "-" : "", size / one);
	if (shown > 0)
		text_append(number.text, sizeof(number.text), ".%0*" PRId64, (int)shown, size % one);
	return number;
}

struct number_text fixed_exact(int64_t value, unsigned decimals)
{
	for (; decimals > 0 && value % 10 == 0; decimals--)
		value /= 10;
	return fixed_rounded(value, decimals, decimals);
}
