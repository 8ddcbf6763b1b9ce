/* The one place that reads a file which a person wrote, however their editor saved it. */
#pragma once

#include <stddef.h>

#include "lib/base/macros.h"

#define TEXT_FILE_MAX_KIB 256
#define UTF8_MARK "\xEF\xBB\xBF"

struct text_file {
	char *text;
	char *next;
	unsigned line; /* of the line last returned, from 1 */
};

/* Takes UTF-8, any 8-bit code page, and UTF-16 with a byte-order mark. The caller frees *ret. */
MUST_CHECK int text_file_read_up_to(const char *path, size_t max_bytes, struct text_file *ret);
void text_file_free(struct text_file *file);

MUST_CHECK static inline int text_file_read(const char *path, struct text_file *ret)
{
	return text_file_read_up_to(path, (size_t)TEXT_FILE_MAX_KIB * 1024, ret);
}

/* Words for an error of text_file_read(). */
const char *text_file_error(int error);

/*
 * The next line, trimmed and without its comment; NULL at the end. A comment starts at a '#' or ';'
 * that begins a word outside double quotes. The caller may change the line.
 */
char *text_file_next_line(struct text_file *file);
