/*
 * The bq34z100 emulator's Flags() word, with every threshold at TI's default.
 *
 * BATHI and BATLOW stay clear, since they need a cell count from data flash.
 */
#include "sim/chips/bq34z100/private.h"

#include <math.h>

#define OTC BIT(15)
#define OTD BIT(14)
#define CHG_INH BIT(11)
#define XCHG BIT(10)
#define FC BIT(9)
#define CHG BIT(8)
#define OCVTAKEN BIT(7)
#define SOC1 BIT(2)
#define SOCF BIT(1)
#define DSG BIT(0)

#define CHARGING_ABOVE_MA 75
#define DISCHARGING_BELOW_MA (-60)
#define QUIET_BELOW_MA 40

#define OVERTEMPERATURE_S 2
#define REST_BEGINS_S 60
#define OCV_TAKEN_S (REST_BEGINS_S + 6 * 60)

/* Between its two conditions a flag stays as it was. */
static void steer(struct flag_state *flags, unsigned flag, bool set, bool clear)
{
	if (set)
		flags->word |= flag;
	else if (clear)
		flags->word &= ~flag;
}

static void follow(struct flag_state *flags, unsigned flag, bool condition)
{
	steer(flags, flag, condition, !condition);
}

static unsigned count_seconds(unsigned *seconds, bool condition)
{
	*seconds = condition ? *seconds + 1 : 0;
	return *seconds;
}

static void update_temperature_flags(struct flag_state *flags, const struct readings *now)
{
	double c = now->temperature_c;
	bool hot_charging = c >= 55 && now->average_ma > CHARGING_ABOVE_MA;
	bool hot_discharging = c >= 60 && now->average_ma < DISCHARGING_BELOW_MA;

	steer(flags, OTC, count_seconds(&flags->hot_charging_s, hot_charging) >= OVERTEMPERATURE_S, c <= 50);
	steer(flags, OTD, count_seconds(&flags->hot_discharging_s, hot_discharging) >= OVERTEMPERATURE_S,
	      c <= 55);
	steer(flags, CHG_INH, c < 0 || c > 45, c >= 5 && c <= 40);
	follow(flags, XCHG, c < -5 || c > 55);
}

static void update_charge_flags(struct flag_state *flags, const struct readings *now)
{
	unsigned percent = bq34z100_emu_percent(now->remaining_mah, now->full_mah);
	double mah = now->remaining_mah;

	steer(flags, SOC1, mah <= 150, mah >= 175);
	steer(flags, SOCF, mah <= 75, mah >= 100);
	steer(flags, FC, percent >= 100, percent < 98);

	flags->charge_terminated = percent >= (flags->charge_terminated ? 95U : 99U);
	follow(flags, CHG, !flags->charge_terminated && !(flags->word & (OTC | CHG_INH | XCHG)));
}

void bq34z100_emu_update_flags(struct bq34z100_emu *emu)
{
	const struct readings *now = &emu->firmware.readings;
	struct flag_state *flags = &emu->firmware.flags;
	unsigned quiet_s = count_seconds(&flags->quiet_s, fabs(now->average_ma) < QUIET_BELOW_MA);

	update_temperature_flags(flags, now);
	update_charge_flags(flags, now);
	steer(flags, OCVTAKEN, quiet_s == OCV_TAKEN_S, quiet_s == REST_BEGINS_S);
	if (emu->habits.dsg_flag_at_rest)
		follow(flags, DSG, now->average_ma <= CHARGING_ABOVE_MA);
	else
		follow(flags, DSG, now->average_ma < DISCHARGING_BELOW_MA);
}
