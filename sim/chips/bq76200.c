#include "sim/chips/bq76200.h"

#define TYPICAL_PUMP_START_US (100 * US_PER_MS)

static void start_pump(struct bq76200_emu *emu)
{
	uint64_t wait_us = emu->habits.pump_start_us ? emu->habits.pump_start_us : TYPICAL_PUMP_START_US;

	emu->pump_up_us = wait_us < NEVER - emu->now_us ? emu->now_us + wait_us : NEVER;
}

struct bq76200_emu_outputs bq76200_emu_step(struct bq76200_emu *emu, struct bq76200_emu_pins pins,
                                            uint64_t now_us)
{
	bool pumping = pins.cp_en || (!emu->habits.pump_needs_cp_en && (pins.chg_en || pins.dsg_en));

	if (now_us > emu->now_us)
		emu->now_us = now_us;

	/* How long the capacitor keeps its charge is not known, so any stop costs a whole start. */
	if (pumping && !emu->pumping)
		start_pump(emu);
	emu->pumping = pumping;

	bool pump_up = pumping && emu->now_us >= emu->pump_up_us;
	bool precharge_asked = pins.pchg_en != emu->habits.pchg_active_low;

	return (struct bq76200_emu_outputs){
		.charge = pins.chg_en && pump_up,
		.discharge = pins.dsg_en && pump_up,
		.precharge = precharge_asked && (pump_up || !emu->habits.pchg_needs_pump),
		.divider = pins.pmon_en != emu->habits.pmon_active_low,
	};
}

uint64_t bq76200_emu_next_event_us(const struct bq76200_emu *emu)
{
	return emu->pumping && emu->now_us < emu->pump_up_us ? emu->pump_up_us : NEVER;
}
