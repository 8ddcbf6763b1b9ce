/* A bench for the bq34z100 emulator. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <errno.h>

#include "lib/base/macros.h"
#include "sim/chips/bq34z100.h"

/* A pointer and a length */
#define BYTES(...) (const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ })
#define BENCH_TEST(test) cmocka_unit_test_setup_teardown(test, bench_setup, bench_teardown)

enum {
	VOLTAGE = 0x08,
	TEMPERATURE = 0x0C,
	FLAGS = 0x0E,
	CURRENT = 0x10,
};

struct bench {
	struct bq34z100_emu *emu;
	struct bq34z100_emu_habits *habits;
	struct bq34z100_emu_inputs inputs; /* handed over by run_us() */
	uint64_t now_us;
	uint64_t stretch_us; /* of the last transfer */
};

static inline void run_us(struct bench *b, uint64_t us)
{
	bq34z100_emu_set_inputs(b->emu, &b->inputs);
	b->now_us += us;
	bq34z100_emu_advance(b->emu, b->now_us);
}

static inline void run_ms(struct bench *b, uint64_t ms)
{
	run_us(b, ms * US_PER_MS);
}

/* Ends just as the gauge has refreshed. */
static inline int bench_setup(void **state)
{
	struct bench *b = test_calloc(1, sizeof(*b));

	b->emu = bq34z100_emu_new(&(struct bq34z100_emu_board){ 13, 62.5, 1, 6400, 1 });
	b->habits = bq34z100_emu_habits(b->emu);
	b->inputs = (struct bq34z100_emu_inputs){
		.pack_mv = 48000,
		.current_ma = -2000,
		.temperature_c = 24.95,
		.remaining_mah = 3600,
		.full_mah = 6000,
		.cycles = 17,
	};
	run_ms(b, 1000);
	*state = b;
	return 0;
}

static inline int bench_teardown(void **state)
{
	struct bench *b = *state;

	bq34z100_emu_free(b->emu);
	test_free(b);
	return 0;
}

static inline int transfer(struct bench *b, const uint8_t *out, size_t out_len, uint8_t *in, size_t in_len)
{
	return bq34z100_emu_transfer(b->emu, 0x55, out, out_len, in, in_len, 66, &b->stretch_us);
}

static inline int send_bytes(struct bench *b, const uint8_t *out, size_t len)
{
	return transfer(b, out, len, NULL, 0);
}

static inline unsigned get(struct bench *b, uint8_t reg)
{
	uint8_t in[2] = { 0 };

	assert_int_equal(transfer(b, &reg, 1, in, sizeof(in)), 0);
	return in[0] + 256U * in[1];
}

static inline void control(struct bench *b, uint16_t word)
{
	assert_int_equal(send_bytes(b, BYTES(0x00, (uint8_t)word, (uint8_t)(word >> 8))), 0);
}

static inline unsigned ask(struct bench *b, uint16_t subcommand)
{
	control(b, subcommand);
	run_ms(b, 2);
	return get(b, 0x00);
}

/* 800 mV at the pin */
static const struct bq34z100_emu_board board = { 13, 60, 1, 6400, 1 };

static inline struct bq34z100_emu_witness witness(struct bench *b)
{
	return bq34z100_emu_witness(b->emu);
}

static inline int peek_word(struct bench *b, uint8_t subclass, unsigned offset)
{
	return (int16_t)(256 * bq34z100_emu_peek(b->emu, subclass, offset) +
	                 bq34z100_emu_peek(b->emu, subclass, offset + 1));
}

static inline void fit_fresh(struct bench *b)
{
	bq34z100_emu_fit_fresh(b->emu, &board);
	run_ms(b, 1000);
}

static inline void send_key(struct bench *b, uint32_t key)
{
	control(b, (uint16_t)key);
	control(b, (uint16_t)(key >> 16));
	run_ms(b, 100);
}

static inline void fit_unsealed(struct bench *b)
{
	bq34z100_emu_fit_commissioned(b->emu, &board);
	run_ms(b, 1000);
	send_key(b, 0x36720414);
}

static inline void reset(struct bench *b)
{
	control(b, 0x0041);
	run_ms(b, 1000);
}

static inline void select_block(struct bench *b, uint8_t subclass, uint8_t block)
{
	assert_int_equal(send_bytes(b, BYTES(0x61, 0)), 0);
	assert_int_equal(send_bytes(b, BYTES(0x3E, subclass)), 0);
	assert_int_equal(send_bytes(b, BYTES(0x3F, block)), 0);
}

/* Returns what came of writing the checksum, and does not wait. */
static inline int begin_write(struct bench *b, uint8_t subclass, uint8_t offset, const uint8_t *bytes,
                              size_t length)
{
	uint8_t block[32] = { 0 }, sum = 0;

	select_block(b, subclass, offset / 32);
	for (size_t i = 0; i < length; i++)
		assert_int_equal(send_bytes(b, BYTES((uint8_t)(0x40 + offset % 32 + i), bytes[i])), 0);
	assert_int_equal(transfer(b, BYTES(0x40), block, sizeof(block)), 0);
	for (size_t i = 0; i < sizeof(block); i++)
		sum += block[i];
	return send_bytes(b, BYTES(0x60, 255 - sum));
}

/* Whether it was stored. Ends after a refresh. */
static inline bool write_flash(struct bench *b, uint8_t subclass, uint8_t offset, const uint8_t *bytes,
                               size_t length)
{
	unsigned commits = witness(b).commits;

	begin_write(b, subclass, offset, bytes, length);
	run_ms(b, 2000);
	return witness(b).commits > commits;
}

static inline void enter_calibration(struct bench *b)
{
	control(b, 0x002D);
	control(b, 0x0081);
	run_ms(b, 100);
}
