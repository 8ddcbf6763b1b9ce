/* Bringing the chip from any state to a guarding one, and to a safe one. */
#include <errno.h>
#include <string.h>

#include "afe/bq769x0/chip.h"

#define WAKE_PULSE_US 3000 /* 2 ms is sure to be seen */
#define BOOT_US 10000
#define SETUP_WARY_READS 4
#define RETUNE_TRIES 5
#define SAFE_TRIES 50
#define SAFE_WITHIN_US (2 * US_PER_S)

/* The bits that are ours alone: not reserved, not read-only, and not the FETs, which the chip clears. */
static const uint8_t setting_bits[CONTROL_REGISTERS] = {
	[CELLBAL1] = 0x1F,  [CELLBAL1 + 1] = 0x1F, [CELLBAL1 + 2] = 0x1F,  [SYS_CTRL1] = 0x1B,
	[SYS_CTRL2] = 0xC0, [PROTECT1] = 0x9F,     [PROTECT2] = 0x7F,      [PROTECT3] = 0xF0,
	[OV_TRIP] = 0xFF,   [UV_TRIP] = 0xFF,      [CC_CFG] = CC_CFG_MASK,
};

int bq769x0_look(struct bq769x0 *chip)
{
	if (chip->groups == GROUPS_MAX)
		return bq769x0_read(&chip->bus, SYS_STAT, chip->seen, CONTROL_REGISTERS);

	/* TI does not say what the smaller parts answer for the CELLBAL registers that they lack. */
	int result = bq769x0_read(&chip->bus, SYS_STAT, chip->seen, CELLBAL1 + chip->groups);
	if (result < 0)
		return result;
	return bq769x0_read(&chip->bus, SYS_CTRL1, &chip->seen[SYS_CTRL1], CONTROL_REGISTERS - SYS_CTRL1);
}

static bool registers_match(const struct bq769x0 *chip, const uint8_t *expected, unsigned first,
                            unsigned last)
{
	for (unsigned reg = first; reg <= last; reg++)
		if ((chip->seen[reg] ^ expected[reg]) & setting_bits[reg])
			return false;
	return true;
}

/* The balancing bits are put right where they are set, at no cost to the load. */
bool bq769x0_settings_intact(const struct bq769x0 *chip)
{
	return registers_match(chip, chip->settings, SYS_CTRL1, SYS_CTRL2) &&
	       registers_match(chip, chip->settings, chip->retune_tries ? CC_CFG : PROTECT1, CC_CFG);
}

int bq769x0_expect_limits(struct afe *afe, const struct config *limits)
{
	struct bq769x0 *chip = (struct bq769x0 *)afe;
	struct afe_trips wanted = afe_wanted_trips(limits);
	struct bq769x0_plan plan;

	if (!chip->set_up)
		return 0; /* the next set-up takes them */
	if (!bq769x0_plan_trips(&wanted, chip->trim, limits->afe.shunt_uohm, &plan))
		return -ERANGE;

	/* Writing a threshold restarts its delay, so not for nothing. */
	if (memcmp(&chip->settings[PROTECT1], plan.registers, sizeof(plan.registers)) != 0)
		chip->retune_tries = RETUNE_TRIES;
	memcpy(&chip->settings[PROTECT1], plan.registers, sizeof(plan.registers));
	afe->facts.trips = plan.applied;
	return 0;
}

/* If the tries run out, the settings are no longer intact, and the chip is set up afresh. */
int bq769x0_retune(struct bq769x0 *chip)
{
	int result = bq769x0_write(&chip->bus, PROTECT1, &chip->settings[PROTECT1], UV_TRIP - PROTECT1 + 1);

	if (result >= 0)
		result = bq769x0_look(chip);
	if (result >= 0 && registers_match(chip, chip->settings, PROTECT1, UV_TRIP))
		chip->retune_tries = 0;
	else
		chip->retune_tries--;
	return result;
}

/* Balancing off, coulomb counter off, and the FETs off but for these. */
static int stop_everything(struct bq769x0 *chip, uint8_t fets)
{
	static const uint8_t no_balancing[GROUPS_MAX];

	int result = bq769x0_write_one(&chip->bus, SYS_CTRL2, fets);
	return result < 0 ? result : bq769x0_write(&chip->bus, CELLBAL1, no_balancing, chip->groups);
}

int bq769x0_read_trim(struct bq769x0_bus *bus, struct bq769x0_trim *ret)
{
	uint8_t gain1_and_offset[2], gain2;

	int result = bq769x0_read(bus, ADCGAIN1, gain1_and_offset, 2);
	if (result >= 0)
		result = bq769x0_read(bus, ADCGAIN2, &gain2, 1);
	if (result >= 0)
		*ret = bq769x0_trim(gain1_and_offset[0], gain1_and_offset[1], gain2);
	return result;
}

static void choose_settings(struct bq769x0 *chip, const struct bq769x0_plan *plan)
{
	memcpy(&chip->settings[PROTECT1], plan->registers, sizeof(plan->registers));
	chip->settings[CC_CFG] = CC_CFG_REQUIRED;
	chip->settings[SYS_CTRL1] = CTRL1_ADC_EN | CTRL1_TEMP_SEL;
	chip->settings[SYS_CTRL2] = CTRL2_CC_EN;
}

static int write_settings(struct bq769x0 *chip, const struct bq769x0_plan *plan)
{
	uint8_t *settings = chip->settings;

	choose_settings(chip, plan);

	/* Trips before the ADC, so that it never runs on the reset values. */
	int result = bq769x0_write(&chip->bus, PROTECT1, &settings[PROTECT1], CC_CFG - PROTECT1 + 1);

	/* These three came from settings that were not ours. If a cell is out of bounds, we will see it. */
	if (result >= 0)
		result = bq769x0_write_one(&chip->bus, SYS_STAT, STAT_OV | STAT_UV | STAT_CC_READY);
	return result < 0 ? result : bq769x0_write(&chip->bus, SYS_CTRL1, &settings[SYS_CTRL1], 2);
}

int bq769x0_set_up(struct bq769x0 *chip)
{
	struct afe_trips wanted = afe_wanted_trips(chip->config);
	struct bq769x0_plan plan;

	/* Every later reading rests on the trim. */
	chip->bus.wary_reads += SETUP_WARY_READS;
	chip->retune_tries = 0;
	chip->inherited = false;
	int result = stop_everything(chip, 0);
	if (result >= 0)
		result = bq769x0_read_trim(&chip->bus, &chip->trim);
	if (result >= 0)
		result = bq769x0_look(chip);
	if (result < 0)
		return result;

	/* Noise may have set a FET bit that a latched trip holds back, and the trips are about to be cleared.
	 */
	if (chip->seen[SYS_CTRL2] & CTRL2_FETS && chip->seen[SYS_STAT] & STAT_FAULTS)
		return -EBADMSG;

	bool reached = bq769x0_plan_trips(&wanted, chip->trim, chip->config->afe.shunt_uohm, &plan);
	if (reached)
		result = write_settings(chip, &plan);
	if (result >= 0)
		result = bq769x0_look(chip);

	if (result < 0)
		return result;

	chip->set_up = reached && bq769x0_settings_intact(chip);
	chip->afe.facts.trips = plan.applied;
	chip->setup_tries++;
	if (!reached)
		chip->setup_problem = "this chip's factory trim puts a voltage backstop out of its reach";
	else if (!chip->set_up)
		chip->setup_problem = "the chip's settings do not read back; is crc set to match the part?";
	else
		chip->setup_problem = "the chip keeps losing its settings";
	return 0;
}

/* As only a bmsd that got as far as closing the FET leaves it. */
static bool guards_a_load(const struct bq769x0 *chip)
{
	static const uint8_t running[CONTROL_REGISTERS] = {
		[SYS_CTRL1] = CTRL1_ADC_EN | CTRL1_TEMP_SEL, [CC_CFG] = CC_CFG_REQUIRED
	};

	return chip->seen[SYS_CTRL2] & CTRL2_DSG_ON && !(chip->seen[SYS_STAT] & STAT_FAULTS & ~STAT_OV) &&
	       registers_match(chip, running, SYS_CTRL1, SYS_CTRL1) &&
	       registers_match(chip, running, CC_CFG, CC_CFG);
}

int bq769x0_take_over(struct bq769x0 *chip)
{
	struct afe_trips wanted = afe_wanted_trips(chip->config);
	struct bq769x0_plan plan;

	if (!guards_a_load(chip))
		return 0;
	chip->bus.wary_reads += SETUP_WARY_READS;
	int result = bq769x0_read_trim(&chip->bus, &chip->trim);
	if (result < 0 || !bq769x0_plan_trips(&wanted, chip->trim, chip->config->afe.shunt_uohm, &plan))
		return result;

	/* The sample that is waiting is of any age. The FET bit is written from a fresh look, never from
	 * before a trip. */
	result = bq769x0_write_one(&chip->bus, SYS_STAT, STAT_CC_READY);
	if (result >= 0)
		result = bq769x0_look(chip);
	if (result < 0 || !guards_a_load(chip))
		return result;
	result = bq769x0_write_one(&chip->bus, SYS_CTRL2, CTRL2_CC_EN | CTRL2_DSG_ON);
	if (result >= 0)
		result = bq769x0_look(chip);
	if (result < 0)
		return result;

	choose_settings(chip, &plan);
	chip->retune_tries = registers_match(chip, chip->settings, PROTECT1, UV_TRIP) ? 0 : RETUNE_TRIES;
	chip->afe.facts.trips = plan.applied;
	chip->set_up = chip->inherited = bq769x0_settings_intact(chip);
	return 0;
}

int bq769x0_pulse_wake(struct bq769x0 *chip)
{
	int result = gpio_drive(&chip->wake, true);
	if (result < 0)
		return result;

	hal_pause_us(chip->wake.hal, WAKE_PULSE_US);
	result = gpio_drive(&chip->wake, false);
	hal_pause_us(chip->wake.hal, BOOT_US);
	return result;
}

static int try_to_make_safe(struct bq769x0 *chip, unsigned keep)
{
	static const uint8_t zeros[CONTROL_REGISTERS];

	/* Read first: were crc set wrongly, a write would put its CRC into the next register. */
	int result = bq769x0_look(chip);
	uint8_t fets = keep & PATHS_DISCHARGE && guards_a_load(chip) ? CTRL2_DSG_ON : 0;
	if (result >= 0)
		result = stop_everything(chip, fets);

	/* Left set, this would hold ALERT high and so hide a secondary protector's override. */
	if (result >= 0)
		result = bq769x0_write_one(&chip->bus, SYS_STAT, STAT_CC_READY);
	if (result >= 0)
		result = bq769x0_look(chip);
	if (result < 0)
		return result;

	if ((chip->seen[SYS_CTRL2] & (CTRL2_FETS | CTRL2_CC_EN) & ~fets) ||
	    !registers_match(chip, zeros, CELLBAL1, SYS_CTRL1 - 1))
		return -EIO;
	return chip->seen[SYS_CTRL2] & CTRL2_DSG_ON ? PATHS_DISCHARGE : 0;
}

/* No later cycle will make up for a failure here. */
int bq769x0_make_safe(struct afe *afe, unsigned keep)
{
	struct bq769x0 *chip = (struct bq769x0 *)afe;
	struct hal *hal = chip->bus.device.hal;
	uint64_t end_us = hal_now_us(hal) + SAFE_WITHIN_US;
	int tries = 0, result;

	chip->set_up = false;
	do
		result = try_to_make_safe(chip, keep);
	while (result < 0 && ++tries < SAFE_TRIES && hal_now_us(hal) < end_us);
	return result;
}
