/* The bq769x0 emulator's I2C framing, with and without CRC. */
#include "sim/chips/bq769x0-private.h"

#include <errno.h>

/* CRC-8 with the polynomial x^8 + x^2 + x + 1, four bits at a time. */
static uint8_t crc_add(uint8_t crc, uint8_t byte)
{
	static const uint8_t remainders[16] = {
		0x00, 0x07, 0x0E, 0x09, 0x1C, 0x1B, 0x12, 0x15,
		0x38, 0x3F, 0x36, 0x31, 0x24, 0x23, 0x2A, 0x2D,
	};

	crc ^= byte;
	crc = (uint8_t)(crc << 4 ^ remainders[crc >> 4]);
	return (uint8_t)(crc << 4 ^ remainders[crc >> 4]);
}

static uint8_t address_crc(const struct bq769x0_emu *emu, bool reading)
{
	return crc_add(0, (uint8_t)(emu->part.address << 1 | reading));
}

/* Stores count bytes that lie stride apart. */
static int store(struct bq769x0_emu *emu, const uint8_t *data, size_t count, size_t stride)
{
	for (size_t i = 0; i < count; i++) {
		if (!emu->awake)
			return -EIO; /* an earlier byte completed the SHIP sequence */
		bq769x0_emu_write(emu, emu->pointer++, data[i * stride]);
		bq769x0_emu_settle(emu);
	}
	return 0;
}

/* A last byte that lacks its CRC is acknowledged like any other, and then never stored. */
static int store_checked(struct bq769x0_emu *emu, const uint8_t *data, size_t len)
{
	uint8_t crc = crc_add(address_crc(emu, false), emu->pointer);
	size_t pairs = len / 2;
	size_t sound = 0;

	while (sound < pairs && crc_add(crc, data[2 * sound]) == data[2 * sound + 1]) {
		crc = 0;
		sound++;
	}
	if (sound == pairs)
		return store(emu, data, pairs, 2);

	if (emu->habits.keeps_bytes_before_bad_crc)
		store(emu, data, sound, 2);
	if (emu->habits.bad_crc_zeroes_pointer)
		emu->pointer = 0;
	return -EIO;
}

static int receive(struct bq769x0_emu *emu, const uint8_t *out, size_t len)
{
	emu->pointer = out[0];
	return emu->part.crc ? store_checked(emu, out + 1, len - 1) : store(emu, out + 1, len - 1, 1);
}

static void send(struct bq769x0_emu *emu, uint8_t *in, size_t len)
{
	uint8_t crc = address_crc(emu, true);
	uint8_t first = emu->pointer;
	size_t registers = 0;

	for (size_t i = 0; i < len; i++) {
		if (emu->part.crc && i % 2 == 1) {
			in[i] = crc_add(crc, in[i - 1]);
			crc = 0;
		} else {
			in[i] = bq769x0_emu_peek(emu, emu->pointer++);
			registers++;
		}
	}
	bq769x0_emu_note_read(emu, first, registers);
}

static bool answers(const struct bq769x0_emu *emu, uint8_t address)
{
	return address == emu->part.address && emu->now_us >= emu->answers_from_us;
}

int bq769x0_emu_transfer(struct bq769x0_emu *emu, uint8_t address, const uint8_t *out, size_t out_len,
                         uint8_t *in, size_t in_len)
{
	if (!answers(emu, address))
		return -ENXIO;

	if (out_len > 0) {
		int r = receive(emu, out, out_len);
		if (r < 0)
			return r;
	}
	if (in_len > 0) {
		if (!answers(emu, address))
			return -ENXIO; /* the write sent it to SHIP */
		send(emu, in, in_len);
	}
	return 0;
}
