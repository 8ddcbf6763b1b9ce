#include "lib/base/text-stream.h"

#include <stdlib.h>

bool text_stream_open(struct text_stream *stream)
{
	stream->file = open_memstream(&stream->text, &stream->length);
	return stream->file;
}

char *text_stream_close(struct text_stream *stream)
{
	bool lost = ferror(stream->file);

	if (fclose(stream->file) == 0 && !lost)
		return stream->text;
	free(stream->text);
	return NULL;
}
