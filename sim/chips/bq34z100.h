/*
 * A bq34z100-G1 fuel gauge as its I2C bus shows it, with its data flash, calibration and ROM mode.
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
	unsigned cycles;
};

/* The true parts. Only a commissioned gauge knows the cells, the capacity and the scale. */
struct bq34z100_emu_board {
	unsigned cells;
	double divider_ratio, shunt_mohm, design_mah;
	unsigned current_scale; /* divides currents, charges, power and energy; 0 means 1 */
};

/* The look-alikes differ in their version and a few commands. Their flash is laid out as the G1's. */
enum bq34z100_emu_part {
	BQ34Z100_EMU_G1,
	BQ34Z100_EMU_R2,
	BQ34Z100_EMU_PLAIN,
};

/* All zeros make a healthy, typical gauge. */
struct bq34z100_emu_habits {
	uint64_t extra_stretch_us; /* added to every transfer that it acknowledges */
	bool garbles;              /* reads succeed, and every byte is 0xFF */
	bool unlearned;            /* MaxError is as after a full reset */
	enum bq34z100_emu_part part;
	bool smart_battery; /* answers at 0x0B, unless the gauge does */

	/* What TI leaves open, and a host cannot get round */
	bool starts_locked;         /* without VOLTSEL, Voltage() is a fifth as high */
	bool lock_bars_calibration; /* or else calibration mode gets past the lock */

	/* What TI leaves open, and bq34z100_emu_set_awkward() switches */
	bool resets_when_polled_fast;  /* on the third read of one command within a second */
	bool dsg_flag_at_rest;         /* DSG means "not charging" */
	bool nacks_refused_commit;     /* on the checksum's byte */
	bool nacks_bursts;             /* from the third data byte on */
	bool applies_at_reset;         /* what the host commits has no effect until then */
	bool offsets_need_calibration; /* the runs start only in calibration mode */
	bool slow_offsets;             /* they take 40 s, not 8 */
	bool cal_enable_in_flash;      /* the toggle is CAL_EN in Pack Configuration, and outlives a reset */
	bool rup_dis_after_reset;      /* until an open-circuit reading */
	bool frozen_by_it_enable; /* no commits from that subcommand on, until ROM mode erases the flash */
	bool passed_counts_discharge; /* the sign of QmaxPassedQ */
};

/* What is so, whatever the bus shows. */
struct bq34z100_emu_witness {
	bool sealed, rom_mode, bricked, locked, calibrating; /* locked: by voltage, even while calibrating */
	uint8_t update_status;
	unsigned commits, resets; /* the host's blocks that were stored; resets other than by power */
	uint8_t flash[1024];
};

/* A commissioned one. It powers up at time 0, answers from 250 ms and has measurements from 1 s. */
struct bq34z100_emu *bq34z100_emu_new(const struct bq34z100_emu_board *board);
void bq34z100_emu_free(struct bq34z100_emu *emu);

/*
 * Each solders in a new gauge at the present time, keeping habits and inputs. A commissioned one is
 * calibrated, learned, and sealed with TI's keys; behind a divider above 65.535 it reads one cell. A fresh
 * one has the factory's defaults and full access, and offset and temperature errors to calibrate away.
 */
void bq34z100_emu_fit_commissioned(struct bq34z100_emu *emu, const struct bq34z100_emu_board *board);
void bq34z100_emu_fit_fresh(struct bq34z100_emu *emu, const struct bq34z100_emu_board *board);

/* Changes the divider and the shunt under a running gauge. */
void bq34z100_emu_set_board(struct bq34z100_emu *emu, const struct bq34z100_emu_board *board);

/* Takes the other side of every unconfirmed behaviour that a sound host can cope with. */
void bq34z100_emu_set_awkward(struct bq34z100_emu *emu, bool awkward);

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

/* Flash and ROM mode outlive it. A commit that is under way is lost. */
void bq34z100_emu_power_cycle(struct bq34z100_emu *emu);

struct bq34z100_emu_witness bq34z100_emu_witness(const struct bq34z100_emu *emu);

/* As stored; 0 where there is no such byte. */
uint8_t bq34z100_emu_peek(const struct bq34z100_emu *emu, uint8_t subclass, unsigned offset);

/* How many transfers have written data to the Smart Battery. */
unsigned bq34z100_emu_stray_writes(const struct bq34z100_emu *emu);
