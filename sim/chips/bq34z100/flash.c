/* How the bq34z100 emulator's data flash holds numbers. */
#include "sim/chips/bq34z100/flash.h"

#include <math.h>

#define FLOAT_SIGN BIT(23) /* where the mantissa's leading 1 would be */
#define FLOAT_BITS 24
#define FLOAT_BIAS 128

static unsigned size_of(enum field field)
{
	return (unsigned)field >> 20 & 0xF;
}

static unsigned start_of(const struct flash *flash, enum field field)
{
	return flash->extents[(unsigned)field >> 12 & 0xFF].start + ((unsigned)field & 0xFFF);
}

static int32_t decode(const uint8_t *bytes, enum field field)
{
	uint32_t value = field & FIELD_IS_SIGNED && bytes[0] & 0x80 ? UINT32_MAX : 0;

	for (unsigned left = size_of(field); left > 0; left--)
		value = value << 8 | *bytes++;
	return (int32_t)value;
}

int32_t bq34z100_emu_get(const struct flash *flash, enum field field)
{
	return decode(flash->in_effect + start_of(flash, field), field);
}

int32_t bq34z100_emu_get_stored(const struct flash *flash, enum field field)
{
	return decode(flash->stored + start_of(flash, field), field);
}

void bq34z100_emu_put(struct flash *flash, enum field field, int32_t value)
{
	unsigned at = start_of(flash, field);

	for (unsigned left = size_of(field); left > 0; left--, at++)
		flash->stored[at] = flash->in_effect[at] = (uint8_t)((uint32_t)value >> 8 * (left - 1));
}

double bq34z100_emu_get_float(const struct flash *flash, enum field field)
{
	uint32_t bits = (uint32_t)bq34z100_emu_get(flash, field);
	double size = ldexp(bits % BIT(FLOAT_BITS) | FLOAT_SIGN,
	                    (int)(bits >> FLOAT_BITS) - FLOAT_BIAS - FLOAT_BITS);

	return bits & FLOAT_SIGN ? -size : size;
}

/* A C float has as many bits of mantissa, so the cast does the rounding. */
void bq34z100_emu_put_float(struct flash *flash, enum field field, double value)
{
	int exponent;
	uint32_t mantissa = (uint32_t)ldexpf(frexpf((float)fabs(value), &exponent), FLOAT_BITS);

	bq34z100_emu_put(flash, field,
	                 (int32_t)((uint32_t)(exponent + FLOAT_BIAS) << FLOAT_BITS |
	                           (mantissa & ~FLOAT_SIGN) | (value < 0 ? FLOAT_SIGN : 0)));
}

int32_t bq34z100_emu_chemistry_sum(const struct flash *flash)
{
	int32_t sum = 0;

	for (unsigned at = CHEMISTRY_AT; at < FLASH_SIZE; at++)
		sum += flash->stored[at];
	return sum % 0x8000;
}
