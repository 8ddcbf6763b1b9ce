/*
 * A bq34z100-G1 fuel gauge as its I2C bus shows it: sealed, and with its learning cycle behind it.
 *
 * It reports the capacities that it is given and runs no gauging algorithm. It has no clock of its own:
 * everything happens at the time last given to bq34z100_emu_advance().
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct bq34z100_emu;

/* True values, before any scaling. */
struct bq34z100_emu_inputs {
	double pack_mv;
	double current_ma; /* positive while charging */
	double temperature_c;
	double remaining_mah;
	double full_mah;
	double design_mah;
	unsigned cycles;
};

/* All zeros make a healthy, typical gauge. */
struct bq34z100_emu_habits {
	unsigned current_scale;       /* divides currents, charges, power and energy; 0 means 1 */
	uint64_t extra_stretch_us;    /* added to every transfer that it acknowledges */
	bool garbles;                 /* reads succeed, and every byte is 0xFF */
	bool resets_when_polled_fast; /* on the third read of one command within a second */
	bool unlearned;               /* as after a full reset */
	bool dsg_flag_at_rest;        /* DSG means "not charging" */
};

/* Powers up at time 0, answers from 250 ms and has measurements from 1 s. The caller frees it. */
struct bq34z100_emu *bq34z100_emu_new(void);
void bq34z100_emu_free(struct bq34z100_emu *emu);

/* The emulator's own copy, which may be changed at any time. */
struct bq34z100_emu_habits *bq34z100_emu_habits(struct bq34z100_emu *emu);

/* The inputs hold from the emulator's present time until the next call. */
void bq34z100_emu_set_inputs(struct bq34z100_emu *emu, const struct bq34z100_emu_inputs *inputs);

/* Runs forward by any distance, up to and including now_us. */
void bq34z100_emu_advance(struct bq34z100_emu *emu, uint64_t now_us);

/*
 * A write, a read, or a write and a read joined by a repeated START, after idle_us of idle bus.
 * Returns 0, -ENXIO if the address is not acknowledged (as after less than 66 us of idle bus), or -EIO if a
 * data byte is not. *ret_stretch_us is always set, to how long the gauge held the clock; letting that time
 * pass is up to the caller.
 */
int bq34z100_emu_transfer(struct bq34z100_emu *emu, uint8_t address, const uint8_t *out, size_t out_len,
                          uint8_t *in, size_t in_len, uint64_t idle_us, uint64_t *ret_stretch_us);

/* Starts again as from bq34z100_emu_new(), at the present time. */
void bq34z100_emu_power_cycle(struct bq34z100_emu *emu);
