/* The bytes on a chain's UART. Pure. */
#pragma once

#include <stddef.h>

#include "lib/base/macros.h"

#define FRAME_WRITE_MAX 8 /* bytes of data */
#define FRAME_READ_MAX 32 /* as many as this driver needs */
#define FRAME_COMMAND_MAX (FRAME_WRITE_MAX + 6)
#define FRAME_REPLY_OVERHEAD 6
#define FRAME_ADDRESSES 64

/* Where a command goes, if not to one address. */
enum {
	TO_BASE = 0,
	TO_STACK = FRAME_ADDRESSES, /* all but the base */
	TO_ALL,
	TO_ALL_FROM_THE_OTHER_SIDE,
};

/* Each returns the frame's length. */
size_t frame_write(unsigned to, unsigned reg, const uint8_t *data, size_t length,
                   uint8_t ret[FRAME_COMMAND_MAX]);
size_t frame_read(unsigned to, unsigned reg, size_t length, uint8_t ret[FRAME_COMMAND_MAX]);

/* A read's data, for each address or each device. */
struct replies {
	uint64_t from; /* a bit for each that has any */
	uint8_t data[FRAME_ADDRESSES][FRAME_READ_MAX];
};

/* Adds the sound replies among the bytes, by their address. An address that answers twice is believed neither
 * time. */
void frame_take_replies(const uint8_t *bytes, size_t count, unsigned reg, size_t length,
                        struct replies *replies);

#define ONE(index) (UINT64_C(1) << (index))
