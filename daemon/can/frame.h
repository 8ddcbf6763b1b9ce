/* Filling a CAN frame, low byte first. */
#pragma once

#include <linux/can.h>
#include <stdint.h>

static inline void frame_add(struct can_frame *frame, uint64_t bits, unsigned bytes)
{
	for (unsigned i = 0; i < bytes; i++)
		frame->data[frame->len++] = (uint8_t)(bits >> (8 * i));
}
