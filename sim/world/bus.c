/* The I2C bus and the serial line, with their noise and their silences. */
#include <errno.h>
#include <string.h>

#include "sim/world/world.h"

#define GAUGE_ADDRESS 0x55
#define GAUGE_ROM_ADDRESS 0x0B
#define WRITE_MAX 256

/* Knuth's MMIX generator: the same noise in every run. */
static uint32_t random_bits(struct world *world)
{
	world->random = world->random * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
	return (uint32_t)(world->random >> 32);
}

static void flip_a_bit(struct world *world, uint8_t *bytes, size_t length)
{
	size_t bit = random_bits(world) % (8 * length);

	bytes[bit / 8] ^= (uint8_t)BIT(bit % 8);
}

static bool is_hit(struct world *world, const struct bus_fault *fault)
{
	return fault->corrupt_share > 0 && random_bits(world) < fault->corrupt_share * 0x1p32;
}

/* The monitor chip may be configured to have the ROM's address. */
static bool is_for_gauge(const struct world *world, uint8_t address)
{
	return address == GAUGE_ADDRESS ||
	       (address == GAUGE_ROM_ADDRESS && address != world->config->afe.address);
}

static int reach_chip(struct world *world, uint8_t address, const uint8_t *out, size_t out_len, uint8_t *in,
                      size_t in_len, uint64_t *ret_stretch_us)
{
	if (!is_for_gauge(world, address))
		return world->afe ? bq769x0_emu_transfer(world->afe, address, out, out_len, in, in_len)
		                  : -ENXIO;
	if (world->config->gauge.chip == GAUGE_NONE)
		return -ENXIO;

	uint64_t idle_us = world->now_us > world->bus_idle_us ? world->now_us - world->bus_idle_us : 0;
	int result = bq34z100_emu_transfer(world->gauge, address, out, out_len, in, in_len, idle_us,
	                                   ret_stretch_us);
	if (bq34z100_emu_habits(world->gauge)->extra_stretch_us)
		world->stalled_until_us = world->now_us + *ret_stretch_us;
	return result;
}

int world_transfer(struct world *world, uint8_t address, const uint8_t *out, size_t out_len, uint8_t *in,
                   size_t in_len, uint64_t *ret_stretch_us)
{
	const struct bus_fault *fault = is_for_gauge(world, address) ? &world->gauge_link : &world->afe_link;
	bool corrupt = is_hit(world, fault);
	uint8_t sent[WRITE_MAX];

	*ret_stretch_us = 0;
	if (out_len > sizeof(sent))
		return -EMSGSIZE;
	if ((fault->silent || corrupt) && fault == &world->afe_link)
		world->spoiled_us = world->now_us;
	if (fault->silent && fault == &world->afe_link && world->silence_takes_us) {
		*ret_stretch_us = world->silence_takes_us;
		world->stalled_until_us = world->now_us + world->silence_takes_us;
	}
	if (fault->silent)
		return -ENXIO;

	/* Noise hits one bit of the data, whichever way that goes. */
	if (out_len > 0)
		memcpy(sent, out, out_len);
	if (corrupt && in_len == 0 && out_len > 1)
		flip_a_bit(world, sent + 1, out_len - 1);
	if (fault == &world->afe_link)
		world->afe_bytes += 1 + out_len + (in_len ? 1 + in_len : 0);
	int result = reach_chip(world, address, sent, out_len, in, in_len, ret_stretch_us);
	if (corrupt && in_len > 0 && result >= 0)
		flip_a_bit(world, in, in_len);

	world->bus_idle_us = world->now_us + *ret_stretch_us;
	if (in_len == 0 || corrupt)
		world_follow_pins(world); /* a clean read changes nothing */
	return result;
}

/* A transfer is one write, and the replies to it. Noise hits one bit of either. */
void world_serial_write(struct world *world, const uint8_t *bytes, size_t length, unsigned baud)
{
	bool corrupt = length > 0 && is_hit(world, &world->afe_link);
	size_t at = corrupt ? random_bits(world) % (2 * length) : length;

	if (world->afe_link.silent || corrupt)
		world->spoiled_us = world->now_us;
	if (world->afe_link.silent)
		return;

	bq79606a_emu_write(world->high_voltage.chain, bytes, at < length ? at : length, baud);
	if (at < length) {
		uint8_t hit = bytes[at];

		flip_a_bit(world, &hit, 1);
		bq79606a_emu_write(world->high_voltage.chain, &hit, 1, baud);
		bq79606a_emu_write(world->high_voltage.chain, bytes + at + 1, length - at - 1, baud);
	} else {
		world->high_voltage.garbles_reply |= corrupt;
	}
}

size_t world_serial_read(struct world *world, uint8_t *ret, size_t size, unsigned baud)
{
	size_t count = bq79606a_emu_read(world->high_voltage.chain, ret, size, baud);

	if (count && (world->high_voltage.garbles_reply || world->afe_link.silent)) {
		flip_a_bit(world, ret, count);
		world->high_voltage.garbles_reply = false;
		world->spoiled_us = world->now_us;
	}
	return world->afe_link.silent ? 0 : count;
}
