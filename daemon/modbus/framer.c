#include "daemon/modbus/framer.h"

#include <string.h>

#include "lib/base/crc16.h"
#include "lib/base/numbers.h"

#define FRAME_MIN 4 /* address, function, CRC */
#define FIXED_REQUEST_LENGTH 8
#define READ_HOLDING 3
#define READ_INPUT 4
#define WRITE_SINGLE 6
#define WRITE_MULTIPLE 16
#define FUNCTION_EXCEPTION 0x80

#define CHARACTER_BITS 11
#define SILENCE_MIN_US 1750 /* the standard's, above 19200 baud */

/* An adapter passes bytes on when it has so many, or after 16 ms. */
#define PIECE_CHARACTERS 32
#define PAUSE_MIN_US (40 * US_PER_MS)

#define ECHO_WITHIN_US (250 * US_PER_MS)

void rtu_framer_init(struct rtu_framer *framer, uint8_t address, int32_t baud)
{
	uint64_t character_us = CHARACTER_BITS * US_PER_S / (uint64_t)baud;

	*framer = (struct rtu_framer){
		.address = address,
		.character_us = character_us,
		.silence_us = max_u64(character_us * 7 / 2, SILENCE_MIN_US),
		.pause_us = max_u64(character_us * PIECE_CHARACTERS, PAUSE_MIN_US),
		.due_us = NEVER,
	};
}

void rtu_framer_add(struct rtu_framer *framer, const uint8_t *bytes, size_t length, uint64_t now_us)
{
	for (size_t i = 0; i < length; i++) {
		if (framer->length == RTU_FRAME_MAX)
			memmove(framer->bytes, framer->bytes + 1, --framer->length);
		framer->bytes[framer->length++] = bytes[i];
	}
	framer->run = (size_t)min_u64(framer->run + length, framer->length);
	framer->echo.heard += length;
	framer->heard_us = now_us;
	framer->due_us = now_us + framer->silence_us;
}

void rtu_framer_note_answer(struct rtu_framer *framer, const uint8_t *request, size_t answer_length,
                            uint64_t now_us)
{
	framer->echo = (struct rtu_echo){ .length = answer_length,
		                          .until_us = now_us + answer_length * framer->character_us +
		                                      ECHO_WITHIN_US };
	memcpy(framer->echo.request, request, sizeof(framer->echo.request));
}

static bool is_intact(const uint8_t *frame, size_t length)
{
	return length >= FRAME_MIN && crc16(frame, length) == 0;
}

/* 0 for a function that we do not know. */
static size_t request_length(const uint8_t *frame, size_t length)
{
	if (frame[1] == WRITE_MULTIPLE)
		return length > 6 ? 9U + frame[6] : RTU_FRAME_MAX;
	return frame[1] == READ_HOLDING || frame[1] == READ_INPUT || frame[1] == WRITE_SINGLE
	               ? FIXED_REQUEST_LENGTH
	               : 0;
}

static bool looks_like_an_answer(const uint8_t *frame, size_t length)
{
	if (frame[1] == READ_HOLDING || frame[1] == READ_INPUT)
		return length != FIXED_REQUEST_LENGTH;
	return frame[1] >= FUNCTION_EXCEPTION ||
	       (frame[1] == WRITE_MULTIPLE && length == FIXED_REQUEST_LENGTH);
}

static bool is_twin(const struct rtu_echo *echo, const uint8_t *frame, size_t length)
{
	return frame[1] == WRITE_SINGLE && length == FIXED_REQUEST_LENGTH && echo->length == length &&
	       memcmp(frame, echo->request, length) == 0;
}

static bool is_echo(const struct rtu_framer *framer, const uint8_t *frame, size_t length)
{
	const struct rtu_echo *echo = &framer->echo;

	if (is_twin(echo, frame, length))
		return !framer->never_echoes && echo->heard < 2 * length &&
		       framer->heard_us <= echo->until_us;
	return length == echo->length && frame[0] == framer->address && looks_like_an_answer(frame, length);
}

/* An intact frame of this length ends the bytes. Returns that length if it is a request of ours. */
static size_t take_frame(struct rtu_framer *framer, size_t length, uint8_t ret[RTU_FRAME_MAX])
{
	const uint8_t *frame = framer->bytes + framer->length - length;
	bool echo = is_echo(framer, frame, length);

	/* A late twin of the answer may be its echo all the same, and so shows nothing. */
	if (framer->echo.length && (echo || !is_twin(&framer->echo, frame, length)))
		framer->never_echoes = !echo && framer->echo.heard == length;
	framer->echo.length = 0;
	framer->length = framer->run = 0;
	if (echo || frame[0] != framer->address || looks_like_an_answer(frame, length))
		return 0;
	memcpy(ret, frame, length);
	return length;
}

size_t rtu_framer_take(struct rtu_framer *framer, uint64_t now_us, uint8_t ret[RTU_FRAME_MAX])
{
	const uint8_t *run = framer->bytes + framer->length - framer->run;
	size_t length = framer->run;
	bool paused = now_us >= framer->heard_us + framer->pause_us, intact = is_intact(run, length);

	framer->due_us = NEVER;

	/* Without its last byte a frame is intact too, if that is zero. */
	if (intact && (run[0] != framer->address || length >= request_length(run, length) ||
	               is_echo(framer, run, length)))
		return take_frame(framer, length, ret);
	if (!paused) {
		framer->due_us = framer->heard_us + framer->pause_us;
		return 0;
	}

	framer->run = 0;
	for (length = framer->length; length >= FRAME_MIN; length--) {
		const uint8_t *frame = framer->bytes + framer->length - length;

		if (frame[0] == framer->address && is_intact(frame, length))
			return take_frame(framer, length, ret);
	}
	return 0;
}
