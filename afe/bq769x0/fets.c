/*
 * The chip's trips and its two FET bits.
 *
 * A trip is cleared as soon as it is read, and the core keeps the fault from there. While any bit stays
 * latched, ALERT gives no edge, an override goes unseen, and the other FET may be refused.
 */
#include <errno.h>

#include "afe/bq769x0/chip.h"

#define SWITCH_TRIES 3

static const struct {
	uint8_t bit;
	uint8_t opens;
	enum fault fault;
	const char *what;
} trips[] = {
	{ STAT_OV, CTRL2_CHG_ON, FAULT_CELL_OVERVOLTAGE, "the chip's overvoltage backstop tripped" },
	{ STAT_UV, CTRL2_DSG_ON, FAULT_CELL_UNDERVOLTAGE, "the chip's undervoltage backstop tripped" },
	{ STAT_OCD, CTRL2_DSG_ON, FAULT_DISCHARGE_OVERCURRENT, "the chip's fast overcurrent trip acted" },
	{ STAT_SCD, CTRL2_DSG_ON, FAULT_SHORT_CIRCUIT, "the chip's short-circuit trip acted" },
	{ STAT_OVRD_ALERT, CTRL2_FETS, FAULT_EXTERNAL_TRIP, "something outside drove the chip's ALERT pin" },
	{ STAT_DEVICE_XREADY, CTRL2_FETS, FAULT_AFE_INTERNAL, XREADY_WORDS },
};

static uint8_t fets_opened_by(uint8_t status)
{
	uint8_t fets = 0;

	for (size_t i = 0; i < ARRAY_LEN(trips); i++)
		if (status & trips[i].bit)
			fets |= trips[i].opens;
	return fets;
}

static uint8_t tripped_fets(const struct bq769x0 *chip)
{
	return fets_opened_by(chip->seen[SYS_STAT]);
}

static unsigned paths_of(uint8_t fets)
{
	return (fets & CTRL2_CHG_ON ? PATHS_CHARGE : 0) | (fets & CTRL2_DSG_ON ? PATHS_DISCHARGE : 0);
}

/* The status alone takes half a millisecond on the wire, and a whole sample ten. */
int bq769x0_pass_on_trips(struct bq769x0 *chip)
{
	uint8_t status;

	if (!chip->afe.follow_trip || !chip->set_up)
		return 0;
	int result = bq769x0_read(&chip->bus, SYS_STAT, &status, 1);
	if (result < 0)
		return result;
	if (status & STAT_FAULTS)
		chip->afe.follow_trip(chip->afe.follow_context, paths_of(fets_opened_by(status)));
	return status & STAT_FAULTS;
}

static void report_trips(uint8_t status, struct sample *sample)
{
	for (size_t i = 0; i < ARRAY_LEN(trips); i++)
		if (status & trips[i].bit)
			sample->reports[trips[i].fault] = (struct report){ .what = trips[i].what };
}

/* A trip that came while ALERT was high for this visit has given no edge. If the read fails, the timer finds
 * it. */
bool bq769x0_take_late_trips(struct bq769x0 *chip, struct sample *sample)
{
	int status = bq769x0_pass_on_trips(chip);

	if (status <= 0)
		return false;
	report_trips((uint8_t)status, sample);
	return status & ~chip->seen[SYS_STAT];
}

static uint8_t fets_on(const struct bq769x0 *chip)
{
	return chip->seen[SYS_CTRL2] & CTRL2_FETS;
}

static int write_fets(struct bq769x0 *chip, uint8_t fets)
{
	int result = bq769x0_write_one(&chip->bus, SYS_CTRL2, chip->settings[SYS_CTRL2] | fets);

	return result < 0 ? result : bq769x0_look(chip);
}

/* Leaves the clearing itself to the caller, who has CC_READY to add to the same write. */
int bq769x0_take_trips(struct bq769x0 *chip, struct sample *sample)
{
	uint8_t status = chip->seen[SYS_STAT];

	report_trips(status, sample);

	/* A FET bit written just as the chip tripped might take effect once the trip is cleared. */
	if (!(fets_on(chip) & tripped_fets(chip)))
		return 0;
	int result = write_fets(chip, fets_on(chip) & (uint8_t)~tripped_fets(chip));
	chip->seen[SYS_STAT] = status;
	return result;
}

static int change_fets(struct bq769x0 *chip, uint8_t wanted, bool may_close)
{
	/* Look again first: the copy from this cycle's sample may predate a trip. */
	int result = bq769x0_look(chip);

	for (int tries = 0; result >= 0; tries++) {
		bool guarding = chip->set_up && bq769x0_settings_intact(chip);
		uint8_t possible = guarding ? wanted & (uint8_t)~tripped_fets(chip) : 0;

		if (!may_close || chip->retune_tries)
			possible &= fets_on(chip);
		if (fets_on(chip) == possible)
			return possible == wanted ? 0 : -EAGAIN;
		if (tries == SWITCH_TRIES)
			break;
		result = write_fets(chip, possible);
	}
	return result < 0 ? result : chip->seen[SYS_STAT] & STAT_FAULTS ? -EAGAIN : -EIO;
}

int bq769x0_set_switches(struct afe *afe, unsigned paths, bool may_close, unsigned *closed)
{
	struct bq769x0 *chip = (struct bq769x0 *)afe;
	uint8_t wanted =
		(paths & PATHS_CHARGE ? CTRL2_CHG_ON : 0) | (paths & PATHS_DISCHARGE ? CTRL2_DSG_ON : 0);

	/* The sample may have failed part of the way, so a FET that must open is worth another try. */
	if (!chip->answered && !(*closed & ~paths))
		return -ENXIO;

	int result = chip->answered && fets_on(chip) == wanted ? 0 : change_fets(chip, wanted, may_close);
	chip->answered &= afe_saw_switches(result);
	afe->facts.insides.control2 = chip->answered ? chip->seen[SYS_CTRL2] : afe->facts.insides.control2;
	if (afe_saw_switches(result))
		*closed = paths_of(fets_on(chip));
	return result;
}
