/* A parameter's bytes, its value as stored, and its text in bqStudio's display units. Pure. */
#pragma once

#include "ctl/gauge/parameters.h"
#include "lib/base/text.h"

/* Of any type but a text. Setting rounds, and clamps to the type. */
double value_get(const struct image *image, const struct parameter *parameter);
void value_set(struct image *image, const struct parameter *parameter, double value);

/* exact: a float gets all its digits, and not bqStudio's three decimals. */
struct number_text value_text(const struct image *image, const struct parameter *parameter, bool exact);

/* Values to be written. All zeros asks for none. */
struct wish {
	struct image image;
	enum wish_kind {
		WISH_NONE,
		WISH_AS_SHOWN, /* a value that shows the same will do */
		WISH_EXACT,
	} kinds[PARAMETER_COUNT];
	unsigned long lines[PARAMETER_COUNT]; /* where a file had each */
};

/* Returns NULL, or what the text should have been. The parameter's own range is not checked. */
MUST_CHECK const char *wish_parse(struct wish *wish, const struct parameter *parameter, const char *text);
void wish_set(struct wish *wish, const struct parameter *parameter, double value);
void wish_copy(struct wish *wish, const struct parameter *parameter, const struct image *from);

bool wish_has_keys(const struct wish *wish);
bool wish_changes(const struct wish *wish, const struct parameter *parameter, const struct image *image);

/* The image, with all that the wish changes. */
struct image wish_applied(const struct wish *wish, const struct image *image);

static inline double stored(const struct image *image, const char *name)
{
	return value_get(image, parameter(name));
}
