#include "afe/bq769x0/bus.h"

#include <errno.h>
#include <string.h>

#include "lib/base/numbers.h"

#define TRIES 4

/* CRC-8, polynomial 0x07, four bits at a time. */
uint8_t bq769x0_crc(const uint8_t *bytes, size_t length)
{
	static const uint8_t nibbles[16] = { 0x00, 0x07, 0x0E, 0x09, 0x1C, 0x1B, 0x12, 0x15,
		                             0x38, 0x3F, 0x36, 0x31, 0x24, 0x23, 0x2A, 0x2D };
	uint8_t crc = 0;

	for (size_t i = 0; i < length; i++) {
		crc ^= bytes[i];
		crc = (uint8_t)(crc << 4) ^ nibbles[crc >> 4];
		crc = (uint8_t)(crc << 4) ^ nibbles[crc >> 4];
	}
	return crc;
}

/* Each byte has a CRC of its own. The first also covers the address byte, but not the register number. */
static int read_with_crc(struct bq769x0_bus *bus, uint8_t reg, uint8_t *values, size_t count)
{
	uint8_t wire[1 + 2 * BQ769X0_BLOCK_MAX] = { (uint8_t)(bus->device.address << 1 | 1) };

	int result = i2c_read(&bus->device, reg, wire + 1, 2 * count);
	if (result < 0)
		return result;

	for (size_t i = 0; i < count; i++) {
		const uint8_t *data = &wire[1 + 2 * i];

		if (data[1] != (i == 0 ? bq769x0_crc(wire, 2) : bq769x0_crc(data, 1)))
			return -EBADMSG;
		values[i] = data[0];
	}
	return 0;
}

/* With no CRC, the only proof of a read is another that agrees. It costs the same bytes. */
static int read_twice(struct bq769x0_bus *bus, uint8_t reg, uint8_t *values, size_t count)
{
	uint8_t before[BQ769X0_BLOCK_MAX];

	int result = i2c_read(&bus->device, reg, values, count);

	/* A conversion may land between two reads, which is no error. */
	for (int reads = 1; result >= 0 && reads < 3; reads++) {
		memcpy(before, values, count);
		result = i2c_read(&bus->device, reg, values, count);
		if (result >= 0 && memcmp(before, values, count) == 0)
			return 0;
	}
	return result < 0 ? result : -EBADMSG;
}

static bool try_again(struct bq769x0_bus *bus, int result, int *tries)
{
	if (result != -ENXIO && result != -EBADMSG)
		return false;
	bus->errors++;
	return ++*tries < TRIES;
}

int bq769x0_read(struct bq769x0_bus *bus, uint8_t reg, uint8_t *values, size_t count)
{
	int result = i2c_open(&bus->device);
	size_t most = (bus->device.handle.max_read / (bus->crc ? 2 : 1)) & ~(size_t)1;

	for (size_t done = 0; result >= 0 && done < count; done += most) {
		size_t part = (size_t)min_u64(count - done, most);
		int tries = 0;

		/* Every try names the register again: a failed transfer leaves the pointer anywhere. */
		do
			result = (bus->crc ? read_with_crc : read_twice)(bus, (uint8_t)(reg + done),
			                                                 values + done, part);
		while (try_again(bus, result, &tries));
	}
	return result;
}

int bq769x0_write(struct bq769x0_bus *bus, uint8_t reg, const uint8_t *values, size_t count)
{
	uint8_t wire[2 + 2 * BQ769X0_BLOCK_MAX] = { (uint8_t)(bus->device.address << 1), reg };
	size_t length = 2;
	int tries = 0, result;

	for (size_t i = 0; i < count; i++) {
		wire[length++] = values[i];
		if (bus->crc)
			wire[length++] = i == 0 ? bq769x0_crc(wire, 3) : bq769x0_crc(&values[i], 1);
	}
	do
		result = i2c_write(&bus->device, wire + 1, length - 1);
	while (try_again(bus, result, &tries));
	return result;
}
