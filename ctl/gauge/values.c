#include "ctl/gauge/values.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/base/numbers.h"

/* The chip's float: an exponent, and 24 bits whose leading one is left out for the sign. */
#define FLOAT_BIAS 128
#define MANTISSA_BITS 24
#define FLOAT_SIGN BIT(MANTISSA_BITS - 1)
#define FLOAT_DECIMALS 3

/* TI prints 256 for the year, with which August would be January again. The chip makes no use of it. */
#define FIRST_YEAR 1980
#define PER_YEAR 512
#define PER_MONTH 32

static uint32_t bits_of(const struct image *image, const struct parameter *parameter)
{
	uint32_t bits = 0;

	for (unsigned i = 0; i < parameter->size; i++)
		bits = bits << 8 | image->bytes[parameter->at + i];
	return bits;
}

static bool is_float(const struct parameter *parameter)
{
	return parameter->type == TYPE_FLOAT || parameter->type == TYPE_RECIPROCAL;
}

static double least_of_type(const struct parameter *parameter)
{
	return parameter->type == TYPE_SIGNED ? -exp2(8 * parameter->size - 1) : 0;
}

static double most_of_type(const struct parameter *parameter)
{
	return least_of_type(parameter) + exp2(8 * parameter->size) - 1;
}

double value_get(const struct image *image, const struct parameter *parameter)
{
	uint32_t bits = bits_of(image, parameter);

	if (is_float(parameter))
		return (bits & FLOAT_SIGN ? -1 : 1) *
		       ldexp((bits | FLOAT_SIGN) % BIT(MANTISSA_BITS),
		             (int)(bits >> MANTISSA_BITS) - FLOAT_BIAS - MANTISSA_BITS);
	return bits > most_of_type(parameter) ? bits - exp2(8 * parameter->size) : bits;
}

/* How zero is stored is not confirmed. All zeros is at least as near to it as the format goes. */
static uint32_t float_bits(double value)
{
	int exponent;
	uint32_t mantissa = (uint32_t)lround(ldexp(frexp(fabs(value), &exponent), MANTISSA_BITS));

	if (mantissa == BIT(MANTISSA_BITS)) {
		mantissa /= 2;
		exponent++;
	}
	if (mantissa == 0 || exponent < -FLOAT_BIAS)
		return 0;
	return (uint32_t)min_i64(exponent + FLOAT_BIAS, UINT8_MAX) << MANTISSA_BITS |
	       (mantissa & ~FLOAT_SIGN) | (value < 0 ? FLOAT_SIGN : 0);
}

void value_set(struct image *image, const struct parameter *parameter, double value)
{
	uint32_t bits = is_float(parameter) ? float_bits(value)
	                                    : (uint32_t)llround(fmax(least_of_type(parameter),
	                                                             fmin(value, most_of_type(parameter))));

	for (unsigned i = parameter->size; i-- > 0; bits >>= 8)
		image->bytes[parameter->at + i] = (uint8_t)bits;
}

static bool is_date(unsigned month, unsigned day)
{
	return month >= 1 && month <= 12 && day >= 1 && day < PER_MONTH;
}

static void write_date(unsigned bits, bool exact, char *text, size_t size)
{
	unsigned month = bits % PER_YEAR / PER_MONTH, day = bits % PER_MONTH;

	if (is_date(month, day))
		snprintf(text, size, "%u-%u-%u", FIRST_YEAR + bits / PER_YEAR, month, day);
	else if (bits == 0 && !exact)
		snprintf(text, size, "%u-1-1", FIRST_YEAR);
	else
		snprintf(text, size, "%u", bits);
}

struct number_text value_text(const struct image *image, const struct parameter *parameter, bool exact)
{
	const uint8_t *bytes = image->bytes + parameter->at;
	struct number_text shown = { "" };
	double value = parameter->type == TYPE_TEXT ? 0 : value_get(image, parameter);

	switch (parameter->type) {
	case TYPE_TEXT:
		for (unsigned i = 1; i <= bytes[0] && i < parameter->size; i++)
			shown.text[i - 1] = (char)(isprint(bytes[i]) ? bytes[i] : '?');
		return shown;
	case TYPE_HEX:
		snprintf(shown.text, sizeof(shown.text), "%0*x", 2 * (int)parameter->size,
		         bits_of(image, parameter));
		return shown;
	case TYPE_DATE:
		write_date(bits_of(image, parameter), exact, shown.text, sizeof(shown.text));
		return shown;
	case TYPE_FLOAT:
	case TYPE_RECIPROCAL:
		value = parameter->type == TYPE_FLOAT ? parameter->factor * value : parameter->factor / value;
		snprintf(shown.text, sizeof(shown.text), fabs(value) > 1e9 ? "%.*g" : "%.*f",
		         exact ? 10 : FLOAT_DECIMALS, value);
		return shown;
	default:
		return fixed_rounded(llround(value * parameter->factor), parameter->decimals,
		                     parameter->decimals);
	}
}

static const char *parse_text(struct image *image, const struct parameter *parameter, const char *text)
{
	size_t length = strlen(text);

	for (size_t i = 0; i < length; i++)
		if (!isprint((unsigned char)text[i]))
			return "is not plain ASCII";
	if (length >= parameter->size)
		return parameter->size > 5 ? "is longer than 11 characters" : "is longer than 4 characters";
	memset(image->bytes + parameter->at, 0, parameter->size);
	image->bytes[parameter->at] = (uint8_t)length;
	for (size_t i = 0; i < length; i++)
		image->bytes[parameter->at + 1 + i] = (uint8_t)text[i];
	return NULL;
}

static const char *parse_hex(const char *text, double *ret)
{
	const char *digits = strncasecmp(text, "0x", 2) == 0 ? text + 2 : text;

	if (!digits[0] || digits[strspn(digits, "0123456789abcdefABCDEF")])
		return strpbrk(text, "+.,")
		               ? "is not hexadecimal. A spreadsheet takes such as 1e02 for a number"
		               : "is not hexadecimal";
	*ret = (double)strtoull(digits, NULL, 16);
	return NULL;
}

/* Returns how many numbers there are between dashes, slashes or points, or 0 if there is anything else. */
static unsigned split_date(const char *text, unsigned parts[3])
{
	for (unsigned count = 0; count < 3 && isdigit((unsigned char)*text);) {
		char *end;

		parts[count++] = (unsigned)min_u64(strtoull(text, &end, 10), UINT16_MAX + 1);
		if (!*end)
			return count;
		if (!strchr("-/.", *end))
			break;
		text = end + 1;
	}
	return 0;
}

/* A spreadsheet puts the year last, and the day or the month first. */
static const char *parse_date(const char *text, double *ret)
{
	unsigned parts[3], count = split_date(text, parts);

	*ret = count == 1 ? parts[0] : 0;
	if (count != 3)
		return count == 1 ? NULL : "is not a date such as 2026-3-14";

	bool year_first = parts[0] >= FIRST_YEAR, day_first = !year_first && parts[0] > 12;
	unsigned year = parts[year_first ? 0 : 2];
	unsigned month = parts[year_first || day_first ? 1 : 0], day = parts[year_first  ? 2
	                                                                     : day_first ? 0
	                                                                                 : 1];

	if (year < FIRST_YEAR || !is_date(month, day))
		return "is not a date such as 2026-3-14, from 1980 on";
	if (!year_first && day != month && day <= 12)
		return "may have the day or the month first. Write it as 2026-3-14";
	if (year != FIRST_YEAR || month != 1 || day != 1)
		*ret = (double)(year - FIRST_YEAR) * PER_YEAR + month * PER_MONTH + day;
	return NULL;
}

static size_t decimals_of(const char *text)
{
	return strchr(text, '.') ? strlen(strchr(text, '.') + 1) : 0;
}

static const char *parse_number(const struct parameter *parameter, const char *text, double *ret)
{
	char *end;
	double shown = strtod(text, &end);

	if (end == text || *end || text[strspn(text, "+-.0123456789")])
		return "is not a plain number";
	if (parameter->type == TYPE_RECIPROCAL && shown <= 0)
		return "is not above zero";

	*ret = parameter->type == TYPE_RECIPROCAL
	               ? parameter->factor / shown
	               : shown * (double)power_of_ten(parameter->decimals) / parameter->factor;
	if (is_float(parameter))
		return fabs(*ret) < 1e30 ? NULL : "does not fit";

	/* 1.000 may be a thousand. */
	if (fabs(*ret - round(*ret)) > 1e-6 || decimals_of(text) == 3)
		return parameter->factor > 1 ? "is not a multiple of 10" : "has too many decimals";
	return NULL;
}

const char *wish_parse(struct wish *wish, const struct parameter *parameter, const char *text)
{
	double value = 0;
	const char *wrong = parameter->type == TYPE_TEXT   ? parse_text(&wish->image, parameter, text)
	                    : parameter->type == TYPE_HEX  ? parse_hex(text, &value)
	                    : parameter->type == TYPE_DATE ? parse_date(text, &value)
	                                                   : parse_number(parameter, text, &value);

	if (wrong)
		return wrong;
	if (!is_float(parameter) &&
	    (round(value) < least_of_type(parameter) || round(value) > most_of_type(parameter)))
		return "does not fit";
	if (parameter->type != TYPE_TEXT)
		value_set(&wish->image, parameter, value);
	wish->kinds[parameter->index] =
		is_float(parameter) && decimals_of(text) > FLOAT_DECIMALS ? WISH_EXACT : WISH_AS_SHOWN;
	return NULL;
}

void wish_set(struct wish *wish, const struct parameter *parameter, double value)
{
	value_set(&wish->image, parameter, value);
	wish->kinds[parameter->index] = WISH_EXACT;
}

void wish_copy(struct wish *wish, const struct parameter *parameter, const struct image *from)
{
	memcpy(wish->image.bytes + parameter->at, from->bytes + parameter->at, parameter->size);
	wish->kinds[parameter->index] = WISH_EXACT;
}

bool wish_changes(const struct wish *wish, const struct parameter *parameter, const struct image *image)
{
	enum wish_kind kind = wish->kinds[parameter->index];

	if (kind == WISH_NONE ||
	    memcmp(wish->image.bytes + parameter->at, image->bytes + parameter->at, parameter->size) == 0)
		return false;
	return kind == WISH_EXACT || strcmp(value_text(&wish->image, parameter, false).text,
	                                    value_text(image, parameter, false).text) != 0;
}

struct image wish_applied(const struct wish *wish, const struct image *image)
{
	struct image applied = *image;

	for (unsigned i = 0; i < PARAMETER_COUNT; i++) {
		const struct parameter *each = parameter_at(i);

		if (wish_changes(wish, each, image))
			memcpy(applied.bytes + each->at, wish->image.bytes + each->at, each->size);
	}
	return applied;
}

bool wish_has_keys(const struct wish *wish)
{
	for (unsigned i = 0; i < PARAMETER_COUNT; i++)
		if (wish->kinds[i] && parameter_is_key(parameter_at(i)))
			return true;
	return false;
}
