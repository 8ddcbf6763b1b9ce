/* What comes from a rack: the chain's replies and the current sensor's frames; and the text of its layout. */
#include "afe/bq79606a/frames.h"
#include "afe/ivt-s.h"
#include "lib/base/crc16.h"
#include "lib/base/numbers.h"
#include "lib/config/chain.h"
#include "tests/fuzz/support.h"

/* The last two bytes become the CRC, or no input would get past it. */
static void take_replies(const uint8_t *data, size_t size)
{
	static struct replies replies;
	uint8_t *bytes = malloc(size);
	uint16_t crc = crc16(data, size - 2);

	if (!bytes)
		abort();
	memcpy(bytes, data, size);
	bytes[size - 2] = (uint8_t)crc;
	bytes[size - 1] = (uint8_t)(crc >> 8);
	replies.from = 0;
	frame_take_replies(bytes, size, big_endian(data + 2), data[0] % FRAME_READ_MAX + 1U, &replies);
	free(bytes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct config config;
	struct can_frame frame = { 0 };
	struct ivt_s_result result;
	struct chain_layout layout;
	unsigned cells = 0;

	if (size < FRAME_REPLY_OVERHEAD)
		return 0;
	take_replies(data, size);

	memcpy(&frame, data, min_u64(size, sizeof(frame)));
	if (ivt_s_decode(&frame, 0x521, size % 2, &result))
		assert(result.channel < IVT_S_CHANNELS);

	config.core.cell_count = 3 + (int32_t)big_endian(data) % (CELLS_MAX - 2);
	config.chain.bridge = size % 2 == 1;
	snprintf(config.chain.layout, sizeof(config.chain.layout), "%.*s", (int)size - 2, data + 2);
	if (chain_layout_of(&config, &layout))
		return 0;
	for (unsigned i = 0; i < layout.devices; i++)
		cells += layout.cells[i];
	assert(cells == (unsigned)config.core.cell_count && layout.devices <= CHAIN_DEVICES_MAX);
	return 0;
}
