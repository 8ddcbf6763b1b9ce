#include "afe/ivt-s.h"

#define FRAME_BYTES 6
#define VALUE_AT 2

bool ivt_s_decode(const struct can_frame *frame, canid_t first_id, bool little_endian,
                  struct ivt_s_result *ret)
{
	canid_t channel = frame->can_id - first_id;
	uint8_t state = frame->data[1];
	uint32_t bits = 0;

	if (channel >= IVT_S_CHANNELS || frame->len != FRAME_BYTES || frame->data[0] != channel)
		return false;
	for (unsigned i = 0; i < sizeof(bits); i++)
		bits = bits << 8 | frame->data[little_endian ? FRAME_BYTES - 1 - i : VALUE_AT + i];
	*ret = (struct ivt_s_result){
		.channel = (enum ivt_s_channel)channel,
		.counter = state & 0x0FU,
		.overcurrent = state & BIT(4),
		.degraded = state & BIT(5),
		.broken = state & BIT(7),
		.value = (int32_t)bits,
	};
	return true;
}
