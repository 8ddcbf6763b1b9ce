/* The board's small things: inputs from the system, the power-hold and heartbeat lines, a button and LEDs. */
#pragma once

#include "lib/config/config.h"
#include "lib/hal/gpio.h"
#include "lib/hal/polled.h"

/* On where the board has no such line. One that cannot be read stays as it was. */
struct board_input {
	struct gpio_line line;
	bool known, on;
	uint64_t contrary_us; /* since when it reads the other way; NEVER while it does not */
};

struct board {
	struct board_input present, comms, mains_line;
	struct polled mains_file;
	struct measurement mains; /* whether it is present, by either of those */
	struct gpio_line power_hold, heartbeat, button, leds[CONFIG_LEDS];
	uint64_t show_until_us, beat_us;
	struct report trouble, mains_trouble;
};

/* Touches no device. config and hal must outlive it. */
void board_init(struct board *board, const struct config *config, struct hal *hal);

/* Leaves the power-hold line on, as far as its driver keeps it so. */
void board_close(struct board *board);

/* Call at the end of each cycle, and only there: the heartbeat vouches for it. soc_permille: negative if it
 * is unknown. */
void board_step(struct board *board, int32_t soc_permille, uint64_t now_us);

/* Turning it off may be the last thing that this board does. */
MUST_CHECK int board_hold_power(struct board *board, bool on);
