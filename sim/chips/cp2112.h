/*
 * A Silicon Labs CP2112 USB bridge, played on /dev/uhid. The kernel's own driver binds to it and creates a
 * real /dev/i2c-N and an eight-line /dev/gpiochipN, with a simulated board behind them.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* What is wired to the bridge. In a pin mask, bit n stands for pin n. */
struct cp2112_board {
	void *context;
	/* Writes, then reads after a repeated start; either length may be 0. Returns 0 or a negative errno.
	 */
	int (*transfer)(void *context, uint8_t address, const uint8_t *out, size_t out_len, uint8_t *in,
	                size_t in_len);
	/* Told which pins are outputs and high, on each change of level or direction. At first none is. */
	void (*drive)(void *context, uint8_t high_outputs);
	/* Returns the levels that the board puts on the input pins. */
	uint8_t (*sense)(void *context);
};

struct cp2112;

/* Plugs the bridge in, keeping a copy of *board. The devices appear only as cp2112_dispatch() is called. */
int cp2112_open(const struct cp2112_board *board, struct cp2112 **ret);

/* The descriptor to poll for input. The bridge owns it. */
int cp2112_fd(const struct cp2112 *bridge);

/* Call whenever the descriptor is readable. Never blocks. Returns 0 or a negative errno. */
int cp2112_dispatch(struct cp2112 *bridge);

/* Unplugs the bridge. Accepts NULL. */
void cp2112_free(struct cp2112 *bridge);
