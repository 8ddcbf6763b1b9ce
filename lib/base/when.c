#include "lib/base/when.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

#include "lib/base/text.h"

#define SPAN_MAX_US (3660 * 86400 * US_PER_S)

bool when_parse_span(const char *text, uint64_t *ret_us)
{
	static const char *const units[] = { "ms", "s", "m", "min", "h", "d", NULL };
	static const uint64_t unit_ms[] = { 1, 1000, 60000, 60000, 3600000, 86400000 };
	size_t digits = strspn(text, "0123456789.");
	int unit = text_find(units, text + digits);
	char number[32];
	int64_t thousandths;

	if (unit < 0 ||
	    (size_t)snprintf(number, sizeof(number), "%.*s", (int)digits, text) >= sizeof(number) ||
	    text_to_fixed(number, 3, &thousandths) < 0 || (uint64_t)thousandths > SPAN_MAX_US / unit_ms[unit])
		return false;
	*ret_us = (uint64_t)thousandths * unit_ms[unit];
	return true;
}

static bool parse_date(const char *text, const char *format, int64_t *ret_ms)
{
	struct tm typed = { .tm_isdst = -1 };
	const char *rest = strptime(text, format, &typed);
	int64_t ms = 0;

	/* As CSV gives it. */
	if (rest && text_ends_with(format, "%S") && rest[0] == '.' && strspn(rest + 1, "0123456789") == 3) {
		ms = (rest[1] - '0') * 100 + (rest[2] - '0') * 10 + (rest[3] - '0');
		rest += 4;
	}
	if (!rest || (rest[0] && strcmp(rest, "Z") != 0) || strspn(text, "0123456789") != 4)
		return false;

	struct tm real = typed;
	*ret_ms = (int64_t)(rest[0] ? timegm(&real) : mktime(&real)) * 1000 + ms;
	return real.tm_mday == typed.tm_mday;
}

bool when_parse_moment(const char *text, int64_t now_ms, int64_t *ret_ms)
{
	static const char *const formats[] = { "%Y-%m-%d", "%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M:%S",
		                               "%Y-%m-%dT%H:%M", "%Y-%m-%dT%H:%M:%S" };
	uint64_t ago_us;

	if (when_parse_span(text, &ago_us)) {
		*ret_ms = now_ms - (int64_t)(ago_us / US_PER_MS);
		return true;
	}
	for (size_t i = 0; i < ARRAY_LEN(formats); i++)
		if (parse_date(text, formats[i], ret_ms))
			return true;
	return false;
}
