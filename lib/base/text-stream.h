/* Text of any length, written with stdio. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "lib/base/macros.h"

struct text_stream {
	FILE *file, *memory;
	char *text;
	size_t length;
};

/* False if memory ran out. Otherwise the stream must stay where it is until it is closed. */
MUST_CHECK bool text_stream_open(struct text_stream *stream);

/* All that was written, for the caller to free. NULL if any of it was lost. */
char *text_stream_close(struct text_stream *stream);
