/* A bq769x0 emulator on a bench, and a simple host to talk to it. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <errno.h>
#include <math.h>

#include "sim/chips/bq769x0.h"

enum {
	SYS_STAT = 0x00,
	CELLBAL1 = 0x01,
	CELLBAL2 = 0x02,
	CELLBAL3 = 0x03,
	SYS_CTRL1 = 0x04,
	SYS_CTRL2 = 0x05,
	PROTECT1 = 0x06,
	PROTECT2 = 0x07,
	PROTECT3 = 0x08,
	OV_TRIP = 0x09,
	UV_TRIP = 0x0A,
	CC_CFG = 0x0B,
	BAT = 0x2A,
	TS1 = 0x2C,
	TS2 = 0x2E,
	TS3 = 0x30,
	CC = 0x32,
};

#define VC(input) ((uint8_t)(0x0A + 2 * (input)))

/* A pointer and a length */
#define BYTES(...) (const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ })

#define BENCH_TEST(test) cmocka_unit_test_setup_teardown(test, bench_setup, bench_teardown)
#define assert_near(value, expected, tolerance) assert_true(fabs((value) - (expected)) <= (tolerance))

struct bench {
	struct bq769x0_emu *emu;
	struct bq769x0_emu_habits *habits;
	struct bq769x0_emu_inputs inputs; /* handed over by apply() and run_us() */
	uint8_t address;
	uint64_t now_us;
};

static inline void apply(struct bench *b)
{
	bq769x0_emu_set_inputs(b->emu, &b->inputs);
}

static inline void run_us(struct bench *b, uint64_t us)
{
	apply(b);
	b->now_us += us;
	bq769x0_emu_advance(b->emu, b->now_us);
}

static inline void run_ms(struct bench *b, uint64_t ms)
{
	run_us(b, ms * US_PER_MS);
}

static inline void boot(struct bench *b)
{
	bq769x0_emu_boot(b->emu);
	run_ms(b, 10);
}

/* Replaces the chip with a freshly booted one, on a pack at rest. */
static inline void fit_part(struct bench *b, struct bq769x0_emu_part part)
{
	bq769x0_emu_free(b->emu);
	*b = (struct bench){
		.emu = bq769x0_emu_new(&part),
		.inputs = { .thermistor_ohm = { 10000, 10000, 10000 }, .die_c = 25 },
		.address = part.address,
	};
	assert_non_null(b->emu);
	b->habits = bq769x0_emu_habits(b->emu);
	for (size_t i = 0; i < ARRAY_LEN(b->inputs.cell_mv); i++)
		b->inputs.cell_mv[i] = 3200;
	boot(b);
}

/* Without CRC, and with the trim of the chip in TI's TIDA-00255 test report. */
static inline void fit(struct bench *b, unsigned groups, unsigned cells)
{
	fit_part(b, (struct bq769x0_emu_part){ groups, cells, 0x08, false, 377, 45 });
}

static inline int bench_setup(void **state)
{
	*state = test_calloc(1, sizeof(struct bench));
	fit(*state, 3, 15);
	return 0;
}

static inline int bench_teardown(void **state)
{
	struct bench *b = *state;

	bq769x0_emu_free(b->emu);
	test_free(b);
	return 0;
}

static inline int send_bytes(struct bench *b, const uint8_t *out, size_t len)
{
	return bq769x0_emu_transfer(b->emu, b->address, out, len, NULL, 0);
}

static inline void put(struct bench *b, uint8_t reg, unsigned value)
{
	assert_int_equal(send_bytes(b, BYTES(reg, (uint8_t)value)), 0);
}

/* The first two bytes on the wire, of the len that are read. */
static inline unsigned get_block(struct bench *b, uint8_t reg, size_t len)
{
	uint8_t in[64] = { 0 };

	assert_in_range(len, 1, sizeof(in));
	assert_int_equal(bq769x0_emu_transfer(b->emu, b->address, &reg, 1, in, len), 0);
	return in[0] * 256U + in[1];
}

static inline unsigned get(struct bench *b, uint8_t reg)
{
	return get_block(b, reg, 1) >> 8;
}

static inline unsigned get_word(struct bench *b, uint8_t reg)
{
	return get_block(b, reg, 2);
}

static inline struct bq769x0_emu_pins pins(const struct bench *b)
{
	return bq769x0_emu_pins(b->emu);
}

static inline struct bq769x0_emu_witness witness(const struct bench *b)
{
	return bq769x0_emu_witness(b->emu);
}
