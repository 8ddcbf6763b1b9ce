/* A chain of BQ79606A emulators on a bench, and a simple host to talk to it. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>
#include <string.h>

#include "sim/chips/bq79606a.h"

enum {
	CONFIG = 0x001,
	COMM_CTRL = 0x020,
	DAISY_CHAIN_CTRL = 0x021,
	COMM_TO = 0x023,
	CELL_ADC_CONF2 = 0x025,
	OVUV_CTRL = 0x029,
	UV_THRESH = 0x02A,
	OV_THRESH = 0x02B,
	GPIO1_CONF = 0x02F,
	DEVADD_USR = 0x104,
	CONTROL1 = 0x105,
	CONTROL2 = 0x106,
	CELL_ADC_CTRL = 0x109,
	SYS_FAULT1 = 0x201,
	SYS_FAULT2 = 0x202,
	DEV_STAT = 0x204,
	FAULT_SUMMARY = 0x206,
	CONV_CNT = 0x213,
	UV_FAULT = 0x291,
	OV_FAULT = 0x292,
	UART_FAULT = 0x296,
	UART_RC_FAULT = 0x297,
	DEV_ADD_STAT = 0x2BB,
};

#define VCELL(cell) (0x213 + 2 * (cell))
#define ALL (-1)    /* in place of an address */
#define SILENT (-1) /* in place of a value */

/* A pointer and a length */
#define BYTES(...) (const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ })

#define BENCH_TEST(test) cmocka_unit_test_setup_teardown(test, bench_setup, bench_teardown)
#define assert_near(value, expected, tolerance) assert_true(fabs((value) - (expected)) <= (tolerance))

struct bench {
	struct bq79606a_emu *emu;
	struct bq79606a_emu_habits *habits;
	struct bq79606a_emu_inputs inputs; /* handed over by run_us() */
	unsigned devices, baud;
	uint64_t now_us;
	uint8_t in[8192];
};

static inline void run_us(struct bench *b, uint64_t us)
{
	bq79606a_emu_set_inputs(b->emu, &b->inputs);
	b->now_us += us;
	bq79606a_emu_advance(b->emu, b->now_us);
}

static inline void run_ms(struct bench *b, uint64_t ms)
{
	run_us(b, ms * US_PER_MS);
}

static inline void send_at(struct bench *b, unsigned baud, const uint8_t *bytes, size_t length)
{
	bq79606a_emu_write(b->emu, bytes, length, baud);
	run_us(b, bq79606a_emu_written_us(b->emu) - b->now_us);
}

static inline void send_raw(struct bench *b, const uint8_t *bytes, size_t length)
{
	send_at(b, b->baud, bytes, length);
}

static inline unsigned crc(const uint8_t *bytes, size_t length)
{
	unsigned sum = 0xFFFF;

	for (size_t bit = 0; bit < 8 * length; bit++)
		sum = sum >> 1 ^ ((sum ^ bytes[bit / 8] >> bit % 8) & 1 ? 0xA001 : 0);
	return sum;
}

static inline void send_command(struct bench *b, bool writes, int address, unsigned reg, unsigned value)
{
	uint8_t frame[7] = { (address == ALL ? 0xC0 : 0x80) | (writes ? 0x10 : 0), (uint8_t)address };
	size_t length = address == ALL ? 1 : 2;

	frame[length++] = reg >> 8;
	frame[length++] = reg;
	frame[length++] = value;

	unsigned sum = crc(frame, length);

	frame[length++] = sum;
	frame[length++] = sum >> 8;
	send_raw(b, frame, length);
}

static inline void put(struct bench *b, int address, unsigned reg, unsigned value)
{
	send_command(b, true, address, reg, value);
}

/* Waits for all that will come, and returns how much of b->in it fills. */
static inline size_t receive(struct bench *b)
{
	uint64_t last_us = bq79606a_emu_readable_us(b->emu, sizeof(b->in));

	if (last_us != NEVER)
		run_us(b, last_us - b->now_us);
	return bq79606a_emu_read(b->emu, b->in, sizeof(b->in), b->baud);
}

/* Returns the number of replies. */
static inline size_t ask(struct bench *b, int address, unsigned reg, unsigned count)
{
	send_command(b, false, address, reg, count - 1);

	size_t length = receive(b);

	assert_int_equal(length % (6 + count), 0);
	for (size_t at = 0; at < length; at += 6 + count)
		assert_int_equal(crc(b->in + at, 6 + count), 0);
	return length / (6 + count);
}

static inline int get(struct bench *b, int address, unsigned reg)
{
	return ask(b, address, reg, 1) ? b->in[4] : SILENT;
}

static inline int get_word(struct bench *b, int address, unsigned reg)
{
	assert_int_equal(ask(b, address, reg, 2), 1);
	return b->in[4] << 8 | b->in[5];
}

static inline double get_mv(struct bench *b, int address, unsigned reg)
{
	return (int16_t)get_word(b, address, reg) * 6250.0 / 32768;
}

static inline unsigned peek(const struct bench *b, unsigned device, uint16_t reg)
{
	return bq79606a_emu_peek(b->emu, device, reg);
}

static inline struct bq79606a_emu_witness witness(const struct bench *b, unsigned device)
{
	return bq79606a_emu_witness(b->emu, device);
}

static inline unsigned count_active(const struct bench *b)
{
	unsigned count = 0;

	for (unsigned i = 0; i < b->devices; i++)
		count += witness(b, i).active;
	return count;
}

static inline void pulse(struct bench *b, uint64_t low_us)
{
	bq79606a_emu_set_wake(b->emu, false);
	run_us(b, low_us);
	bq79606a_emu_set_wake(b->emu, true);
}

static inline void wake(struct bench *b)
{
	pulse(b, 500);
	run_ms(b, 7 * b->devices);
}

/* From step 3 of TI's procedure on, with ADD_WRITE_EN set. */
static inline void give_addresses(struct bench *b, int count)
{
	for (int i = 0; i < count; i++)
		put(b, ALL, DEVADD_USR, i);
	put(b, ALL, CONFIG, 0x02);
	put(b, 0, CONFIG, 0x00);
	put(b, count - 1, CONFIG, count > 1 ? 0x03 : 0x01);
}

static inline void start(struct bench *b)
{
	wake(b);
	put(b, ALL, CONTROL1, 0x01);
	give_addresses(b, (int)b->devices);
}

/* Mends the register CRC too. */
static inline void clear_faults(struct bench *b)
{
	run_ms(b, 2);
	for (int i = 0; i < (int)b->devices; i++) {
		int sum = get_word(b, i, 0x2E1);

		put(b, i, 0x0C6, sum >> 8);
		put(b, i, 0x0C7, sum & 0xFF);
	}
	for (unsigned reg = 0x127; reg <= 0x13F; reg++)
		put(b, ALL, reg, 0xFF);
}

/* Replaces the chain with a ring in SHUTDOWN, six cells to a device, on a pack at rest. */
static inline void fit(struct bench *b, unsigned devices)
{
	struct bq79606a_emu_part part = { devices, .ring = true, .fault_wire = true, .pull_up_ohm = 10e3 };

	memset(part.cells, 6, devices);
	bq79606a_emu_free(b->emu);
	*b = (struct bench){
		.emu = bq79606a_emu_new(&part), .inputs.die_c = 25, .devices = devices, .baud = 1000000
	};
	assert_non_null(b->emu);
	b->habits = bq79606a_emu_habits(b->emu);
	for (unsigned i = 0; i < 6 * devices; i++) {
		b->inputs.cell_mv[i] = 3700;
		b->inputs.thermistor_ohm[i / 6][i % 6] = 10e3;
	}
}

static inline int bench_setup(void **state)
{
	*state = test_calloc(1, sizeof(struct bench));
	fit(*state, 4);
	start(*state);
	return 0;
}

static inline int bench_teardown(void **state)
{
	struct bench *b = *state;

	bq79606a_emu_free(b->emu);
	test_free(b);
	return 0;
}
