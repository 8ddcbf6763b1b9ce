/* SHIP mode, in which the chip neither answers nor supplies its REGOUT. Only a pulse on TS1 ends it. */
#include <errno.h>

#include "afe/bq769x0/chip.h"

#define SHIP_TRIES 5
#define SHUTDOWN_US (150 * US_PER_MS) /* a pulse sooner than 125 ms may raise XREADY */

static int command_ship(struct bq769x0 *chip)
{
	static const uint8_t sequence[] = { 0, CTRL1_SHUT_B, CTRL1_SHUT_A };
	int result = 0;

	for (size_t i = 0; i < sizeof(sequence) && result >= 0; i++)
		result = bq769x0_write_one(&chip->bus, SYS_CTRL1, sequence[i]);
	hal_pause_us(chip->bus.device.hal, SHUTDOWN_US);

	/* The chip may be gone before it acknowledges the last byte, so only its silence counts. */
	return bq769x0_look(chip) == -ENXIO ? 0 : -EIO;
}

int bq769x0_ship(struct afe *afe)
{
	struct bq769x0 *chip = (struct bq769x0 *)afe;
	uint32_t errors = chip->bus.errors;

	/* This also shows that the silence afterwards is the chip's, and not the bus's. */
	int result = bq769x0_make_safe(afe, 0);
	if (result < 0)
		return result;

	result = -EIO;
	for (int tries = 0; tries < SHIP_TRIES && result < 0; tries++)
		result = command_ship(chip);
	chip->bus.errors = errors;
	return result;
}

enum afe_sleep bq769x0_look_in(struct afe *afe, uint64_t now_us)
{
	struct bq769x0 *chip = (struct bq769x0 *)afe;
	uint32_t errors = chip->bus.errors;
	int result = bq769x0_look(chip);

	gpio_close(&chip->alert);
	chip->bus.errors = errors;
	chip->answered = chip->set_up = chip->coulombs.started = afe->facts.trips_applied = false;
	afe->facts.insides.answered = result >= 0;
	afe->hint_fd = -1;
	afe->due_us = now_us + POLL_US;

	/* A boot resets CC_CFG, which nothing of ours does. */
	if (result < 0)
		return AFE_SLEEPS;
	return (chip->seen[CC_CFG] & CC_CFG_MASK) == CC_CFG_REQUIRED ? AFE_NEVER_SLEPT : AFE_WOKEN;
}
