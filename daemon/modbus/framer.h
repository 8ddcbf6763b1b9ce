/*
 * Finds our requests among the bytes of a shared RTU line. Pure. libmodbus's own receiver blocks, and
 * stays out of step after noise or a neighbour that does not answer.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define RTU_FRAME_MAX 256

struct rtu_framer {
	uint8_t bytes[RTU_FRAME_MAX]; /* the latest */
	size_t length;
};

void rtu_framer_add(struct rtu_framer *framer, const uint8_t *bytes, size_t length);

/*
 * Call when the line has fallen silent. If the bytes end in a request for this address, with a good CRC,
 * copies it out and returns its length; otherwise 0. A silence does not discard what came before it,
 * because a USB adapter delivers one frame in several pieces.
 */
size_t rtu_framer_take(struct rtu_framer *framer, uint8_t address, uint8_t ret[RTU_FRAME_MAX]);
