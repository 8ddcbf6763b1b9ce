#include "sim/chips/ivt-s.h"

#include <math.h>

#define OUT_OF_RANGE 0x20
#define SYSTEM_ERROR 0x80

static void send(struct ivt_s_emu *emu, unsigned channel, double value, uint8_t flags)
{
	struct can_frame *frame = &emu->last[channel];
	uint32_t bits = (uint32_t)(int32_t)lround(value);

	if (emu->state != IVT_S_EMU_FROZEN) {
		if (channel == 0)
			emu->measured_us = flags || emu->state == IVT_S_EMU_BROKEN ? 0 : emu->now_us;
		frame->data[1] = (uint8_t)((frame->data[1] + 1) % 16 | flags |
		                           (emu->state == IVT_S_EMU_BROKEN ? SYSTEM_ERROR : 0));
		for (unsigned i = 0; i < 4; i++)
			frame->data[emu->little_endian ? 2 + i : 5 - i] = (uint8_t)(bits >> 8 * i);
	}
	frame->can_id = emu->first_id + channel;
	frame->len = 6;
	frame->data[0] = (uint8_t)channel;

	if (emu->state != IVT_S_EMU_SILENT && emu->count < IVT_S_EMU_QUEUE)
		emu->queue[(emu->first + emu->count++) % IVT_S_EMU_QUEUE] =
			(struct ivt_s_emu_frame){ *frame, channel == 0 ? emu->measured_us : 0 };
}

/* The three voltages take turns, so that each comes every 60 ms. */
static void end_period(struct ivt_s_emu *emu)
{
	double mean_ma = emu->charge / IVT_S_EMU_PERIOD_US;
	unsigned turn = (unsigned)(emu->now_us / IVT_S_EMU_PERIOD_US % 3);

	send(emu, 0, fmax(-emu->range_ma, fmin(mean_ma, emu->range_ma)),
	     fabs(mean_ma) > emu->range_ma ? OUT_OF_RANGE : 0);
	send(emu, 1 + turn, emu->volts_mv[turn], 0);
	emu->charge = 0;
}

void ivt_s_emu_advance(struct ivt_s_emu *emu, uint64_t now_us)
{
	while (emu->now_us < now_us) {
		uint64_t end_us = (emu->now_us / IVT_S_EMU_PERIOD_US + 1) * IVT_S_EMU_PERIOD_US;
		uint64_t until_us = end_us < now_us ? end_us : now_us;

		emu->charge += emu->current_ma * (double)(until_us - emu->now_us);
		emu->now_us = until_us;
		if (until_us == end_us)
			end_period(emu);
	}
}

bool ivt_s_emu_take(struct ivt_s_emu *emu, struct can_frame *ret)
{
	const struct ivt_s_emu_frame *oldest = &emu->queue[emu->first];

	if (emu->count == 0)
		return false;
	*ret = oldest->frame;
	if (oldest->current_us)
		emu->current_read_us = oldest->current_us;
	emu->first = (emu->first + 1) % IVT_S_EMU_QUEUE;
	emu->count--;
	return true;
}
