/* Registers over I2C, with or without the CRC, and with retries. */
#pragma once

#include "lib/hal/i2c.h"

#define BQ769X0_BLOCK_MAX 30
#define BQ769X0_WARY_READS 5000 /* some five minutes */

struct bq769x0_bus {
	struct i2c_device device;
	bool crc;
	uint32_t errors;
	unsigned wary_reads; /* with no CRC: how many more need extra proof */
};

uint8_t bq769x0_crc(const uint8_t *bytes, size_t length);

/*
 * -EBADMSG if the data never came intact. A 16-bit value at an even distance from reg always comes from
 * one transfer.
 */
MUST_CHECK int bq769x0_read(struct bq769x0_bus *bus, uint8_t reg, uint8_t *values, size_t count);

/* Success says only that the chip acknowledged: read back what matters. */
MUST_CHECK int bq769x0_write(struct bq769x0_bus *bus, uint8_t reg, const uint8_t *values, size_t count);

MUST_CHECK static inline int bq769x0_write_one(struct bq769x0_bus *bus, uint8_t reg, uint8_t value)
{
	return bq769x0_write(bus, reg, &value, 1);
}
