/* The part of a map that a request asks for. A map offers all its registers, and the window keeps its own. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct window {
	unsigned address, count;
	uint16_t *registers;
};

static inline bool window_meets(struct window window, unsigned address, unsigned count)
{
	return address < window.address + window.count && window.address < address + count;
}

static inline void window_put(struct window window, unsigned address, uint32_t bits)
{
	if (window_meets(window, address, 1))
		window.registers[address - window.address] = (uint16_t)bits;
}

/* The high word first. */
static inline void window_put_32(struct window window, unsigned address, uint32_t bits)
{
	window_put(window, address, bits >> 16);
	window_put(window, address + 1, bits);
}
