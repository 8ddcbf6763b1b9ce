/*
 * Finds our requests among the bytes of a shared RTU line. Pure. libmodbus's own receiver blocks, and
 * stays out of step after noise or a neighbour that does not answer.
 *
 * A frame ends in the standard's silence and has a good CRC. Adapters deliver one frame in pieces, so a
 * silence alone ends nothing. They also join frames and noise; but those are searched only after a pause,
 * which is longer than any gap between pieces, so that no part of a neighbour's data is taken for a request.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "lib/base/macros.h"

#define RTU_FRAME_MAX 256

struct rtu_framer {
	uint8_t address;
	uint64_t character_us, silence_us, pause_us;

	uint8_t bytes[RTU_FRAME_MAX]; /* the latest */
	size_t length;
	size_t run; /* how many of them have come since the last pause */
	uint64_t heard_us, due_us;

	/* Some adapters let us hear our own answer, and that to function 6 is its request over again. */
	struct rtu_echo {
		uint8_t request[8]; /* its beginning */
		size_t length;      /* 0: none is expected */
		size_t heard;       /* bytes, since the answer */
		uint64_t until_us;
	} echo;
	bool never_echoes; /* as the last exchange showed */
};

void rtu_framer_init(struct rtu_framer *framer, uint8_t address, int32_t baud);
void rtu_framer_add(struct rtu_framer *framer, const uint8_t *bytes, size_t length, uint64_t now_us);

/* Call at due_us, unless that is NEVER. If a request has ended, copies it out and returns its length. */
size_t rtu_framer_take(struct rtu_framer *framer, uint64_t now_us, uint8_t ret[RTU_FRAME_MAX]);

/* Call with each answer that is sent. request: as it was taken. */
void rtu_framer_note_answer(struct rtu_framer *framer, const uint8_t *request, size_t answer_length,
                            uint64_t now_us);
