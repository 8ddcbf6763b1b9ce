/*
 * How a configuration names a GPIO line: "BMS_CHARGE", "gpiochip0:17" or "/dev/gpiochip0:17". A '!' in front
 * makes it active low.
 */
#pragma once

#include <stdbool.h>

#include "lib/base/macros.h"

struct line_name {
	char chip_path[144]; /* empty: the text is the line's own name, on whichever chip has it */
	unsigned offset;
};

static inline bool line_name_is_inverted(const char *text)
{
	return text[0] == '!';
}

static inline const char *line_name_bare(const char *text)
{
	return text + line_name_is_inverted(text);
}

MUST_CHECK int line_name_parse(const char *text, struct line_name *ret);

/* As far as the texts can tell: a name and an offset may still be one line. */
bool line_name_same(const char *a, const char *b);
