#include "afe/bq769x0/bus.h"

#include <errno.h>
#include <string.h>

#include "lib/base/numbers.h"

#define TRIES 4
#define RETRY_WITHIN_US (60 * US_PER_MS)
#define USUAL_LEAD 2
#define WARY_LEAD 5
#define VOTES_MAX 19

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

/*
 * With no CRC, the proof of a read is a lead of reads that agree. Two cost what a CRC does, but on a noisy
 * bus two short ones are often wrong alike.
 */
static int read_by_vote(struct bq769x0_bus *bus, uint8_t reg, uint8_t *values, size_t count)
{
	uint8_t latest[BQ769X0_BLOCK_MAX];
	int lead = 0;

	bus->wary_reads -= bus->wary_reads > 0;
	for (int reads = 0; reads < VOTES_MAX; reads++) {
		int result = i2c_read(&bus->device, reg, latest, count);
		if (result < 0)
			return result;

		if (lead == 0) {
			/* A conversion may land between two reads, but only noise brings an old value back.
			 */
			if (reads > 0 && memcmp(latest, values, count) == 0) {
				bus->wary_reads = BQ769X0_WARY_READS;
				bus->errors++;
			}
			memcpy(values, latest, count);
		}
		lead += memcmp(latest, values, count) == 0 ? 1 : -1;
		if (lead >= (bus->wary_reads ? WARY_LEAD : USUAL_LEAD))
			return 0;
	}
	bus->wary_reads = BQ769X0_WARY_READS;
	return -EBADMSG;
}

struct attempt {
	int tries;
	uint64_t began_us;
};

static struct attempt begin_attempt(struct bq769x0_bus *bus)
{
	return (struct attempt){ .began_us = hal_now_us(bus->device.hal) };
}

/* On a stuck bus each try takes the adapter's whole time-out, while the enable lines wait to open. */
static bool try_again(struct bq769x0_bus *bus, int result, struct attempt *attempt)
{
	if (result != -ENXIO && result != -EBADMSG)
		return false;
	bus->errors++;
	return ++attempt->tries < TRIES && hal_now_us(bus->device.hal) - attempt->began_us < RETRY_WITHIN_US;
}

int bq769x0_read(struct bq769x0_bus *bus, uint8_t reg, uint8_t *values, size_t count)
{
	int result = i2c_open(&bus->device);
	size_t most = (bus->device.handle.max_read / (bus->crc ? 2 : 1)) & ~(size_t)1;

	for (size_t done = 0; result >= 0 && done < count; done += most) {
		size_t part = (size_t)min_u64(count - done, most);
		struct attempt attempt = begin_attempt(bus);

		/* Every try names the register again: a failed transfer leaves the pointer anywhere. */
		do
			result = (bus->crc ? read_with_crc : read_by_vote)(bus, (uint8_t)(reg + done),
			                                                   values + done, part);
		while (try_again(bus, result, &attempt));
	}
	return result;
}

int bq769x0_write(struct bq769x0_bus *bus, uint8_t reg, const uint8_t *values, size_t count)
{
	uint8_t wire[2 + 2 * BQ769X0_BLOCK_MAX] = { (uint8_t)(bus->device.address << 1), reg };
	size_t length = 2;
	struct attempt attempt = begin_attempt(bus);
	int result;

	for (size_t i = 0; i < count; i++) {
		wire[length++] = values[i];
		if (bus->crc)
			wire[length++] = i == 0 ? bq769x0_crc(wire, 3) : bq769x0_crc(&values[i], 1);
	}
	do
		result = i2c_write(&bus->device, wire + 1, length - 1);
	while (try_again(bus, result, &attempt));
	return result;
}
