/* The CRC of frames, and the chip's check of its own settings with it. */
#include "sim/chips/bq79606a/private.h"

#include <string.h>

#define REFLECTED_POLYNOMIAL 0xA001U

void bq79606a_emu_make_crc_table(struct bq79606a_emu *emu)
{
	for (unsigned byte = 0; byte < 256; byte++) {
		unsigned crc = byte;

		for (unsigned bit = 0; bit < 8; bit++)
			crc = crc & 1 ? crc >> 1 ^ REFLECTED_POLYNOMIAL : crc >> 1;
		emu->crc_table[byte] = (uint16_t)crc;
	}
}

unsigned bq79606a_emu_crc(const struct bq79606a_emu *emu, const uint8_t *bytes, size_t length)
{
	unsigned crc = 0xFFFF;

	for (size_t i = 0; i < length; i++)
		crc = crc >> 8 ^ emu->crc_table[(crc ^ bytes[i]) & 0xFF];
	return crc;
}

static void compute(struct device *dev)
{
	unsigned crc = bq79606a_emu_crc(dev->emu, dev->core.regs, STORED_CRC);

	dev->core.regs[COMPUTED_CRC] = (uint8_t)crc;
	dev->core.regs[COMPUTED_CRC + 1] = (uint8_t)(crc >> 8);
}

/* An OTP page carries its own CRC. */
void bq79606a_emu_seal_settings(struct device *dev)
{
	compute(dev);
	memcpy(&dev->core.regs[STORED_CRC], &dev->core.regs[COMPUTED_CRC], 2);
	dev->core.crc_done_us = dev->emu->now_us + CRC_CHECK_US;
}

/* The result stays stale for the whole of the wait that TI asks for. */
void bq79606a_emu_note_setting_change(struct device *dev)
{
	dev->timers[TIMER_CRC] = dev->emu->now_us + CRC_CHECK_US;
}

void bq79606a_emu_check_settings(struct device *dev)
{
	compute(dev);
	if (!crc_matches(dev))
		bq79606a_emu_latch(dev, SYS_FAULT2, CUST_CRC);
}
