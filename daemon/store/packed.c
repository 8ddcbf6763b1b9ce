#include "daemon/store/packed.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define ZLIB_CONST
#include <zlib.h>

/* A sample is most like the one before it, which this window holds even for 306 cells. */
#define WINDOW_BITS 13
#define MEMORY_LEVEL 6
#define AS_GZIP 16

/* Gzip ends with the text's length, which is checked only after the memory has been taken. */
#define LENGTH_BYTES 4
#define TEXT_BYTES_MAX (UINT32_C(1) << 26)

struct packed packed_of(const char *text)
{
	z_stream stream = { .next_in = (const Bytef *)text, .avail_in = text ? (uInt)strlen(text) : 0 };
	struct packed packed = { 0 };

	if (!text || deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, WINDOW_BITS + AS_GZIP,
	                          MEMORY_LEVEL, Z_DEFAULT_STRATEGY) != Z_OK)
		return packed;
	stream.avail_out = (uInt)deflateBound(&stream, stream.avail_in);
	stream.next_out = packed.bytes = malloc(stream.avail_out);
	if (packed.bytes && deflate(&stream, Z_FINISH) == Z_STREAM_END)
		packed.length = stream.total_out;
	else
		packed_free(&packed);
	deflateEnd(&stream);
	return packed;
}

void packed_free(struct packed *packed)
{
	free(packed->bytes);
	*packed = (struct packed){ 0 };
}

char *packed_text(const uint8_t *bytes, size_t length)
{
	z_stream stream = { .next_in = bytes, .avail_in = (uInt)length };

	for (size_t i = 1; i <= LENGTH_BYTES && i <= length; i++)
		stream.avail_out = stream.avail_out << 8 | bytes[length - i];
	if (stream.avail_out > TEXT_BYTES_MAX || inflateInit2(&stream, MAX_WBITS + AS_GZIP) != Z_OK)
		return NULL;

	char *text = calloc(stream.avail_out + 1, 1);
	stream.next_out = (Bytef *)text;
	bool whole = text && inflate(&stream, Z_FINISH) == Z_STREAM_END;
	inflateEnd(&stream);
	if (whole)
		return text;
	free(text);
	return NULL;
}
