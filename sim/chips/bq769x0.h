/*
 * A bq76920, bq76930 or bq76940 as its I2C bus and pins show it.
 *
 * The emulator has no clock of its own. Everything happens at the time last given to bq769x0_emu_advance().
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "lib/base/macros.h"

struct bq769x0_emu;

struct bq769x0_emu_part {
	unsigned groups; /* 1, 2, 3 for the bq76920, bq76930, bq76940 */
	unsigned cells;  /* 3 to 5 for each group */
	uint8_t address; /* 0x08 or 0x18 */
	bool crc;
	int gain_uv;   /* 365 to 396 */
	int offset_mv; /* -128 to 127 */
};

/* All zeros make a healthy, typical chip. A sound driver also copes with any mix of the first block. */
struct bq769x0_emu_habits {
	/* What varies between chips, or TI leaves open */
	int clock_error_ppm;             /* positive makes the chip's periods longer */
	bool latch_blocks_both_fets;     /* any latched fault keeps either FET from coming on */
	bool refused_fet_bit_sticks;     /* it reads back 1, and the pin comes on once the fault is cleared */
	bool retrips_at_once;            /* a lasting OV or UV trips on the next conversion after a clear */
	bool trips_on_equal;             /* a code equal to the OV or UV threshold counts as past it */
	bool adc_on_at_boot;             /* ADC_EN resets to 1 */
	bool keeps_bytes_before_bad_crc; /* otherwise a bad CRC voids the whole block write */
	bool bad_crc_zeroes_pointer;     /* otherwise the pointer stays on the first byte not stored */
	bool boots_on_short_pulse;       /* 10 us on TS1 is enough, in place of 2 ms */
	bool reserved_bits_read_high;    /* the top two bits of 14-bit readings too */
	uint8_t unlisted_value;          /* what absent registers read */

	/* Injected faults */
	bool cc_frozen;           /* no more coulomb counter samples */
	bool ignores_trip_writes; /* writes to 0x06..0x0A are acknowledged and dropped */
};

struct bq769x0_emu_inputs {
	double cell_mv[15];       /* by cell, from the negative end; the emulator knows the wiring */
	double thermistor_ohm[3]; /* INFINITY is open, 0 is shorted */
	double die_c;
	double shunt_uv;     /* positive while charging */
	bool boot_high;      /* the host drives TS1 high */
	bool alert_driven;   /* something else drives ALERT high */
	bool load_present;   /* a load pulls on the CHG pin */
	bool internal_fault; /* a lasting cause of DEVICE_XREADY */
};

struct bq769x0_emu_pins {
	bool awake;
	bool chg;
	bool dsg;
	bool alert;               /* the level on the wire, whoever drives it */
	uint16_t bleeding_cells;  /* bit k-1: cell k has its CELLBAL bit set */
	uint16_t bleeding_inputs; /* bit n-1: input n has, be it shorted or not */
};

/* What a safety monitor needs to judge the host. SHIP wipes it. */
struct bq769x0_emu_witness {
	bool trips_read_back; /* each of 0x06..0x0A holds what was last written, and was read since */
	bool adc_on;
	bool wrote_reserved_bits;
	double ov_mv, uv_mv, ocd_uv, scd_uv; /* the thresholds in force, all positive */

	/* When the host last finished reading true data, both bytes in one transfer; 0 if not since boot */
	uint64_t cells_read_us;   /* every cell */
	uint64_t temps_read_us;   /* the thermistor on TS1 */
	uint64_t current_read_us; /* a coulomb counter sample that it had not read before */
};

/* Starts in SHIP at time 0. NULL if no such part exists or memory ran out. The caller frees it. */
struct bq769x0_emu *bq769x0_emu_new(const struct bq769x0_emu_part *part);
void bq769x0_emu_free(struct bq769x0_emu *emu);

/* The emulator's own copy, which may be changed at any time. */
struct bq769x0_emu_habits *bq769x0_emu_habits(struct bq769x0_emu *emu);

/* The inputs hold from the emulator's present time until the next call. */
void bq769x0_emu_set_inputs(struct bq769x0_emu *emu, const struct bq769x0_emu_inputs *inputs);

/* Runs forward by any distance, up to and including now_us. */
void bq769x0_emu_advance(struct bq769x0_emu *emu, uint64_t now_us);

/* The earliest time at which a pin may change by itself, or NEVER. Ask again after any other call. */
uint64_t bq769x0_emu_next_event_us(const struct bq769x0_emu *emu);

/*
 * A write, a read, or a write and a read joined by a repeated START. It takes no time.
 * Returns 0, -ENXIO if the address is not acknowledged, or -EIO if a data byte is not.
 */
int bq769x0_emu_transfer(struct bq769x0_emu *emu, uint8_t address, const uint8_t *out, size_t out_len,
                         uint8_t *in, size_t in_len);

struct bq769x0_emu_pins bq769x0_emu_pins(const struct bq769x0_emu *emu);
struct bq769x0_emu_witness bq769x0_emu_witness(const struct bq769x0_emu *emu);

/* What a read would return, without its side effects. */
uint8_t bq769x0_emu_peek(const struct bq769x0_emu *emu, uint8_t reg);

/* Lands in SHIP. */
void bq769x0_emu_power_cycle(struct bq769x0_emu *emu);

/* Presses the wake button: a chip in SHIP is awake at once and answers 10 ms later. */
void bq769x0_emu_boot(struct bq769x0_emu *emu);

/* Sets the factory trim, clamped to its range, for both the trim registers and the conversions. */
void bq769x0_emu_set_trim(struct bq769x0_emu *emu, int gain_uv, int offset_mv);

/* A passing internal fault: DEVICE_XREADY latches, and can be cleared. */
void bq769x0_emu_raise_xready(struct bq769x0_emu *emu);
