/* An IVT-S as it leaves the factory, but for its identifiers, byte order and sign. It has no clock of its
 * own. */
#pragma once

#include <linux/can.h>
#include <stdbool.h>
#include <stdint.h>

#define IVT_S_EMU_PERIOD_US 20000
#define IVT_S_EMU_QUEUE 128

enum ivt_s_emu_state {
	IVT_S_EMU_OK,
	IVT_S_EMU_SILENT,
	IVT_S_EMU_FROZEN, /* each channel repeats its last frame */
	IVT_S_EMU_BROKEN, /* it flags a system error */
};

struct ivt_s_emu {
	canid_t first_id;
	bool little_endian;
	double range_ma; /* beyond it a result is flagged, and stays at the end of the range */
	enum ivt_s_emu_state state;

	/* They hold from the last ivt_s_emu_advance() on. */
	double current_ma, volts_mv[3];

	uint64_t now_us;
	double charge;            /* in this period, as milliamperes times microseconds */
	struct can_frame last[4]; /* of each channel */
	uint64_t measured_us;     /* of the current in it, or 0 if that is not sound */

	/* The host's socket */
	struct ivt_s_emu_frame {
		struct can_frame frame;
		uint64_t current_us; /* likewise; 0 for a voltage */
	} queue[IVT_S_EMU_QUEUE];
	unsigned first, count;
	uint64_t current_read_us; /* of the last such that was taken */
};

void ivt_s_emu_advance(struct ivt_s_emu *emu, uint64_t now_us);

/* The oldest frame that waits, if any. Those that found the queue full are lost. */
bool ivt_s_emu_take(struct ivt_s_emu *emu, struct can_frame *ret);
