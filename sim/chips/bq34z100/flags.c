/* The bq34z100 emulator's Flags() word. BATHI and BATLOW stay clear. */
#include "sim/chips/bq34z100/private.h"

#include <math.h>

#define OTC BIT(15)
#define OTD BIT(14)
#define CHG_INH BIT(11)
#define XCHG BIT(10)
#define FC BIT(9)
#define CHG BIT(8)
#define OCVTAKEN BIT(7)
#define CF BIT(4)
#define SOC1 BIT(2)
#define SOCF BIT(1)
#define DSG BIT(0)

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

/* A time of 0 turns the flag off. */
static bool has_lasted(unsigned *seconds, bool condition, int32_t needed_s)
{
	*seconds = condition ? *seconds + 1 : 0;
	return needed_s > 0 && *seconds >= (unsigned)needed_s;
}

static void update_temperature_flags(struct bq34z100_emu *emu, bool charging, bool discharging)
{
	struct flag_state *flags = &emu->firmware.flags;
	long t = lround(10 * emu->firmware.readings.temperature_c);
	int32_t low = setting(emu, INHIBIT_LOW), high = setting(emu, INHIBIT_HIGH);
	int32_t hysteresis = setting(emu, INHIBIT_HYSTERESIS);

	steer(flags, OTC,
	      has_lasted(&flags->hot_charging_s, charging && t >= setting(emu, OT_CHG),
	                 setting(emu, OT_CHG_S)),
	      t <= setting(emu, OT_CHG_RECOVERY));
	steer(flags, OTD,
	      has_lasted(&flags->hot_discharging_s, discharging && t >= setting(emu, OT_DSG),
	                 setting(emu, OT_DSG_S)),
	      t <= setting(emu, OT_DSG_RECOVERY));
	steer(flags, CHG_INH, t < low || t > high, t >= low + hysteresis && t <= high - hysteresis);
	follow(flags, XCHG, t < setting(emu, SUSPEND_LOW) || t > setting(emu, SUSPEND_HIGH));
}

/* The percentage comes from the inputs, which a gauge that has yet to learn could not know. */
static bool is_full_by_percent(const struct bq34z100_emu *emu, int32_t percent, enum field level)
{
	return has_bit(emu, UPDATE_STATUS, RA_LEARNED) && setting(emu, level) >= 0 &&
	       percent >= setting(emu, level);
}

static void update_charge_flags(struct bq34z100_emu *emu)
{
	const struct readings *now = &emu->firmware.readings;
	struct flag_state *flags = &emu->firmware.flags;
	int32_t percent = (int32_t)bq34z100_emu_percent(now->remaining_mah, now->full_mah);
	double mah = now->remaining_mah;
	bool tapered = emu->firmware.modes.full;

	steer(flags, SOC1, mah <= setting(emu, SOC1_SET), mah >= setting(emu, SOC1_CLEAR));
	steer(flags, SOCF, mah <= setting(emu, SOCF_SET), mah >= setting(emu, SOCF_CLEAR));
	steer(flags, FC, tapered || is_full_by_percent(emu, percent, FC_SET),
	      !is_full_by_percent(emu, percent, FC_CLEAR));

	flags->charge_terminated =
		tapered || is_full_by_percent(emu, percent, flags->charge_terminated ? TCA_CLEAR : TCA_SET);
	follow(flags, CHG, !flags->charge_terminated && !(flags->word & (OTC | CHG_INH | XCHG)));
}

void bq34z100_emu_update_flags(struct bq34z100_emu *emu)
{
	struct flag_state *flags = &emu->firmware.flags;
	double ma = emu->firmware.readings.average_ma;
	bool charging = ma > setting(emu, CHG_THRESHOLD_MA),
	     discharging = -ma > setting(emu, DSG_THRESHOLD_MA);

	update_temperature_flags(emu, charging, discharging);
	update_charge_flags(emu);
	follow(flags, OCVTAKEN, emu->firmware.modes.ocv_taken);
	follow(flags, CF, (int32_t)bq34z100_emu_max_error(emu) > setting(emu, MAX_ERROR_LIMIT));
	follow(flags, DSG, emu->habits.dsg_flag_at_rest ? !charging : discharging);
}
