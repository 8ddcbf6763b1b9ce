/* The balancing bits, which go by the chip's inputs and not by cells. */
#include <errno.h>

#include "afe/bq769x0/chip.h"

#define BLEED_TRIES 3

static uint16_t inputs_seen(const struct bq769x0 *chip)
{
	unsigned inputs = 0;

	for (unsigned group = 0; group < chip->groups; group++)
		inputs |= (chip->seen[CELLBAL1 + group] & GROUP_MASK) << (INPUTS_PER_GROUP * group);
	return (uint16_t)inputs;
}

static int write_inputs(struct bq769x0 *chip, uint16_t inputs)
{
	uint8_t registers[GROUPS_MAX];

	for (unsigned group = 0; group < GROUPS_MAX; group++)
		registers[group] = (uint8_t)((unsigned)inputs >> (INPUTS_PER_GROUP * group) & GROUP_MASK);

	int result = bq769x0_write(&chip->bus, CELLBAL1, registers, chip->groups);
	return result < 0 ? result : bq769x0_look(chip);
}

int bq769x0_set_bleeding(struct afe *afe, const struct cell_set *cells, struct cell_set *bleeding)
{
	struct bq769x0 *chip = (struct bq769x0 *)afe;
	bool fit = chip->answered && chip->set_up && !(chip->seen[SYS_STAT] & STAT_DEVICE_XREADY);
	uint16_t wanted = fit ? bq769x0_inputs_of(chip->inputs, cells) : 0;

	/* The sample may have failed part of the way, so bleeding that must stop is worth another try. */
	if (!chip->answered && (cell_set_is_empty(bleeding) || !cell_set_is_empty(cells)))
		return -ENXIO;

	int result = chip->answered ? 0 : bq769x0_look(chip);
	for (int tries = 0; result >= 0 && inputs_seen(chip) != wanted && tries < BLEED_TRIES; tries++) {
		/* A write that fails may have landed, and the next sample must not pass for an undisturbed
		 * one. */
		if (wanted)
			*bleeding = *cells;
		result = write_inputs(chip, wanted);
	}
	if (result < 0)
		return result;

	*bleeding = bq769x0_cells_of(chip->inputs, inputs_seen(chip));
	return inputs_seen(chip) == wanted ? 0 : -EIO;
}
