/*
 * A bq76200 high-side FET driver as its pins show it.
 *
 * The emulator has no clock of its own. All zeros make a healthy, typical chip at time 0, its pump stopped.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "lib/base/macros.h"

/* The levels on the wires */
struct bq76200_emu_pins {
	bool chg_en, dsg_en, cp_en, pchg_en, pmon_en;
};

/* What conducts */
struct bq76200_emu_outputs {
	bool charge, discharge, precharge, divider;
};

struct bq76200_emu {
	/* What no primary source settles. A new pump_start_us applies from the next start. */
	struct {
		uint64_t pump_start_us; /* 0: the typical 100 ms; NEVER: a dead pump */
		bool pchg_active_low;
		bool pmon_active_low;
		bool pump_needs_cp_en; /* otherwise CHG_EN or DSG_EN runs it too */
		bool pchg_needs_pump;  /* it waits for the pump, but does not start it */
	} habits;

	/* Private */
	uint64_t now_us;
	uint64_t pump_up_us; /* meaningful only while pumping */
	bool pumping;
};

/* The pins hold from now_us. A time earlier than the last call's counts as the last call's. */
struct bq76200_emu_outputs bq76200_emu_step(struct bq76200_emu *emu, struct bq76200_emu_pins pins,
                                            uint64_t now_us);

/* The earliest time at which an output may change by itself, or NEVER. Ask again after each step. */
uint64_t bq76200_emu_next_event_us(const struct bq76200_emu *emu);
