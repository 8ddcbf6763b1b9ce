#include "afe/bq79606a/frames.h"

#include <string.h>

#include "lib/base/crc16.h"
#include "lib/base/numbers.h"

#define COMMAND 0x80
#define WRITE 0x10
#define REPLY_DATA_AT 4

static size_t build(unsigned to, unsigned kind, unsigned reg, const uint8_t *data, size_t length,
                    uint8_t *frame)
{
	static const uint8_t scopes[] = { 0x20, 0x40, 0x60 };
	size_t at = 0;

	frame[at++] = (uint8_t)(COMMAND | kind | (to < TO_STACK ? 0 : scopes[to - TO_STACK]));
	if (to < TO_STACK)
		frame[at++] = (uint8_t)to;
	frame[at++] = (uint8_t)(reg >> 8);
	frame[at++] = (uint8_t)reg;
	memcpy(frame + at, data, length);
	at += length;

	uint16_t crc = crc16(frame, at);
	frame[at++] = (uint8_t)crc;
	frame[at++] = (uint8_t)(crc >> 8);
	return at;
}

size_t frame_write(unsigned to, unsigned reg, const uint8_t *data, size_t length,
                   uint8_t ret[FRAME_COMMAND_MAX])
{
	return build(to, to == TO_ALL_FROM_THE_OTHER_SIDE ? 0 : WRITE | (unsigned)(length - 1), reg, data,
	             length, ret);
}

size_t frame_read(unsigned to, unsigned reg, size_t length, uint8_t ret[FRAME_COMMAND_MAX])
{
	return build(to, 0, reg, &(uint8_t){ (uint8_t)(length - 1) }, 1, ret);
}

void frame_take_replies(const uint8_t *bytes, size_t count, unsigned reg, size_t length,
                        struct replies *replies)
{
	size_t size = length + FRAME_REPLY_OVERHEAD;
	uint64_t heard = 0, twice = 0;

	for (size_t at = 0; at + size <= count;) {
		const uint8_t *frame = bytes + at;

		if (frame[0] != length - 1 || frame[1] >= FRAME_ADDRESSES || big_endian(frame + 2) != reg ||
		    crc16(frame, size) != 0) {
			at++;
			continue;
		}
		twice |= heard & ONE(frame[1]);
		heard |= ONE(frame[1]);
		memcpy(replies->data[frame[1]], frame + REPLY_DATA_AT, length);
		at += size;
	}
	replies->from = (replies->from | heard) & ~twice;
}
