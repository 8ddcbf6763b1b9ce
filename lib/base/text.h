/* Building and reading short texts without allocation. */
#pragma once

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

#include "lib/base/macros.h"

/* Appends to the string in buffer, cutting off what does not fit. */
void text_append(char *buffer, size_t size, const char *format, ...) PRINTF_LIKE(3, 4);
void text_append_va(char *buffer, size_t size, const char *format, va_list arguments) PRINTF_LIKE(3, 0);

/* Puts '?' for control characters, and for all but ASCII unless it is UTF-8. This one does allocate. */
void text_make_plain(char *text);

/* Drops white space at both ends, in place. */
char *text_trim(char *text);

bool text_ends_with(const char *text, const char *ending);

/* Where word stands in a NULL-ended list, whatever its letter case; -1 if it does not. */
int text_find(const char *const *words, const char *word);

/*
 * Reads a number in units of 10^-decimals: "-2.5" with 3 decimals is -2500. Whole numbers may be
 * hexadecimal. Returns -EINVAL for anything else, -EDOM for too many decimals, -ERANGE beyond 10^15.
 */
MUST_CHECK int text_to_fixed(const char *text, unsigned decimals, int64_t *ret);

/* Returned by value, so that it can be made inside a printf() call. */
struct number_text {
	char text[32];
};

/* Writes value, in units of 10^-decimals, rounded to exactly `shown` decimals. */
struct number_text fixed_rounded(int64_t value, unsigned decimals, unsigned shown);

/* The inverse of text_to_fixed(): exact, with no trailing zeros. */
struct number_text fixed_exact(int64_t value, unsigned decimals);
