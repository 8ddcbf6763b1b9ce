/* A text as gzip would write it. A long chain's recording would otherwise take much of a day's writes. */
#pragma once

#include <stddef.h>
#include <stdint.h>

struct packed {
	uint8_t *bytes; /* NULL if memory ran out */
	size_t length;
};

/* A NULL text gives no bytes. */
struct packed packed_of(const char *text);
void packed_free(struct packed *packed);

/* For the caller to free. NULL if the bytes are damaged, or memory ran out. */
char *packed_text(const uint8_t *bytes, size_t length);
