#include "lib/base/text-stream.h"

#include <stdlib.h>

/* glibc's memory stream does not remember that a write failed, so it lies behind a stream that does. */
static ssize_t pass_on(void *memory, const char *bytes, size_t length)
{
	return (ssize_t)fwrite(bytes, 1, length, memory);
}

bool text_stream_open(struct text_stream *stream)
{
	stream->memory = open_memstream(&stream->text, &stream->length);
	if (!stream->memory)
		return false;
	stream->file = fopencookie(stream->memory, "w", (cookie_io_functions_t){ .write = pass_on });
	if (!stream->file) {
		fclose(stream->memory);
		free(stream->text);
	}
	return stream->file;
}

char *text_stream_close(struct text_stream *stream)
{
	bool lost = ferror(stream->file);

	lost |= fclose(stream->file) != 0;
	lost |= fclose(stream->memory) != 0;
	if (!lost)
		return stream->text;
	free(stream->text);
	return NULL;
}
