/*
 * An LMT01 temperature sensor as a hardware pulse counter on its output shows it.
 *
 * The emulator has no clock of its own. All zeros make a healthy, typical chip that starts its first
 * conversion at time 0.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct lmt01_emu {
	struct {
		int pace; /* -1 the fastest that the datasheet allows, 0 typical, 1 the slowest */
	} habits;

	/* Private */
	uint64_t now_us;
	uint64_t total;
	uint64_t cycle_start_us;
	unsigned burst; /* this cycle's count; 0 until the conversion ends */
	unsigned sent;  /* how much of it is in the total */
};

/*
 * The counter's running total at now_us, which may be any distance ahead or in the middle of a burst.
 * A time earlier than the last call's counts as the last call's.
 *
 * celsius and connected are taken to have held since the last call. The chip draws its power from its two
 * signal wires, so a break cuts a burst short, and a whole conversion follows the repair.
 */
uint64_t lmt01_emu_pulses(struct lmt01_emu *emu, double celsius, bool connected, uint64_t now_us);
