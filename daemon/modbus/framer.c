#include "daemon/modbus/framer.h"

#include <stdbool.h>
#include <string.h>

#define FRAME_MIN 4 /* address, function, CRC */
#define READ_REQUEST_LENGTH 8
#define FUNCTION_EXCEPTION 0x80

void rtu_framer_add(struct rtu_framer *framer, const uint8_t *bytes, size_t length)
{
	for (size_t i = 0; i < length; i++) {
		if (framer->length == RTU_FRAME_MAX)
			memmove(framer->bytes, framer->bytes + 1, --framer->length);
		framer->bytes[framer->length++] = bytes[i];
	}
}

/* Run over a frame and its CRC together, the CRC comes to zero. */
static bool is_intact(const uint8_t *frame, size_t length)
{
	unsigned crc = 0xFFFF;

	for (size_t i = 0; i < length; i++) {
		crc ^= frame[i];
		for (int bit = 0; bit < 8; bit++)
			crc = crc & 1 ? crc >> 1 ^ 0xA001 : crc >> 1;
	}
	return length >= FRAME_MIN && crc == 0;
}

/* Our own answers come back on an adapter that echoes. They are exceptions, or of an odd length. */
static bool is_request(const uint8_t *frame, size_t length)
{
	if (frame[1] == 3 || frame[1] == 4)
		return length == READ_REQUEST_LENGTH;
	return frame[1] < FUNCTION_EXCEPTION;
}

size_t rtu_framer_take(struct rtu_framer *framer, uint8_t address, uint8_t ret[RTU_FRAME_MAX])
{
	size_t buffered = framer->length;

	/* A whole frame of someone else's: its data must not be searched for one of ours. */
	if (is_intact(framer->bytes, buffered) && framer->bytes[0] != address) {
		framer->length = 0;
		return 0;
	}

	for (size_t start = 0; start < buffered; start++) {
		const uint8_t *frame = framer->bytes + start;
		size_t length = buffered - start;

		if (frame[0] != address || !is_intact(frame, length))
			continue;
		framer->length = 0;
		memcpy(ret, frame, length);
		return is_request(frame, length) ? length : 0;
	}
	return 0;
}
