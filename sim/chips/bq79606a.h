/*
 * A daisy chain of BQ79606A-Q1 as the base's UART and pins show it.
 *
 * The emulator has no clock of its own. Everything happens at the time last given to bq79606a_emu_advance().
 * Devices are indexed by their place in the chain from 0, the base, whatever their addresses.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "lib/base/macros.h"

#define BQ79606A_EMU_DEVICES_MAX 52

struct bq79606a_emu;

struct bq79606a_emu_part {
	unsigned devices;                        /* with the bridge, if any */
	uint8_t cells[BQ79606A_EMU_DEVICES_MAX]; /* 0 for a bridge (device 0 only), else 3 to 6 */
	bool ring;
	bool fault_wire;
	double pull_up_ohm; /* of each GPIO, to TSREF; 0 if none is fitted */
};

/* All zeros make a healthy, typical chain. A sound driver also copes with any mix of the first block. */
struct bq79606a_emu_habits {
	/* What varies between chips, or TI leaves open */
	bool wake_at_edges;   /* a wake needs 300 us and shutdown comes at 1400, in place of 275 and 1500 */
	bool any_pulse_wakes; /* from 300 us on, and none shuts down: for rigs whose GPIO is too slow */
	bool slow;            /* the worst-case waits, and balancing timers 11.5 % long */
	bool dummy_read_unanswered; /* the first read after addressing gets no reply */
	bool own_otp;               /* wakes with other thresholds, masks, ADC, GPIO and time-out settings */
	double ratiometric_error;   /* as a share, since that scale is unconfirmed */
	bool send_wake_ignored; /* otherwise SEND_WAKE resets the devices beyond, in the sender's direction */

	/* Injected faults */
	bool dead[BQ79606A_EMU_DEVICES_MAX];      /* no power; in SHUTDOWN when this ends */
	bool cut[BQ79606A_EMU_DEVICES_MAX];       /* the cable up to the next; from the top one, the ring's */
	bool adc_stuck[BQ79606A_EMU_DEVICES_MAX]; /* conversions never end */

	/*
	 * Bit n: the sense wire of pin VCn is open. Readings stay plausible until the open-wire sink or
	 * source moves the pin, which then stays where it drifted until the wire is mended.
	 */
	uint8_t open_pins[BQ79606A_EMU_DEVICES_MAX];
};

struct bq79606a_emu_inputs {
	double cell_mv[306]; /* through the whole pack, from the negative end */
	double thermistor_ohm[BQ79606A_EMU_DEVICES_MAX][6]; /* to ground; INFINITY is open */
	double die_c;
	double bleed_drop_mv; /* a bleeding cell reads this much low, its neighbours half of it high */
};

/* What a safety monitor needs to judge the host. */
struct bq79606a_emu_witness {
	bool active;
	bool guarding; /* OVUV is on for every fitted cell (a bridge has none), even if balancing blinds it */
	bool trips_read_back; /* both thresholds were written since the reset, and read since last written */
	double ov_mv, uv_mv;  /* in force; as they would be latched while OVUV is off; 0 in SHUTDOWN */
	unsigned baud;

	/* When the results that the host last took in full were converted; 0 if it never has */
	uint64_t cells_read_us; /* the oldest of the fitted cells' */
	uint64_t gpios_read_us; /* GPIO1's */
};

/* All in SHUTDOWN at time 0. NULL if no such chain can be built or memory ran out. The caller frees it. */
struct bq79606a_emu *bq79606a_emu_new(const struct bq79606a_emu_part *part);
void bq79606a_emu_free(struct bq79606a_emu *emu);

/* The emulator's own copy. It may be changed at any time; call bq79606a_emu_set_inputs() afterwards. */
struct bq79606a_emu_habits *bq79606a_emu_habits(struct bq79606a_emu *emu);

/* The inputs hold from the emulator's present time until the next call. */
void bq79606a_emu_set_inputs(struct bq79606a_emu *emu, const struct bq79606a_emu_inputs *inputs);

/* Runs forward by any distance, up to and including now_us. */
void bq79606a_emu_advance(struct bq79606a_emu *emu, uint64_t now_us);

/*
 * The earliest time at which NFAULT or a bleed switch may change by itself or by a command that is still on
 * the wire, or NEVER. Ask again after any other call.
 */
uint64_t bq79606a_emu_next_event_us(const struct bq79606a_emu *emu);

/* The WAKEUP pin, which is high at first. */
void bq79606a_emu_set_wake(struct bq79606a_emu *emu, bool high);

/*
 * The host sends 8N1. The bytes start now, or behind those still on the wire, and act as each ends; more than
 * 16384 waiting are lost. At a rate that is not the base's, a zero byte is a low pulse of nine bit times
 * (comm clear, SLEEPtoACTIVE or comm reset) and anything else is a framing error.
 */
void bq79606a_emu_write(struct bq79606a_emu *emu, const uint8_t *bytes, size_t length, unsigned baud);

/* When the last byte written will have ended. */
uint64_t bq79606a_emu_written_us(const struct bq79606a_emu *emu);

/* Takes reply bytes that have wholly arrived, garbled if they came at another rate. Over 8192 can wait. */
size_t bq79606a_emu_read(struct bq79606a_emu *emu, uint8_t *ret, size_t size, unsigned baud);

/*
 * When `count` bytes will be waiting: the present if they are, the time of the last byte to come if there
 * will be fewer, NEVER if nothing more will come. It is no later than the end of the first command that is
 * still on the wire, so ask again then.
 */
uint64_t bq79606a_emu_readable_us(const struct bq79606a_emu *emu, size_t count);

/* Open drain: not low in SHUTDOWN. */
bool bq79606a_emu_nfault_low(const struct bq79606a_emu *emu);

/* Bit k-1: cell k's switch conducts now. */
uint8_t bq79606a_emu_bleeding(const struct bq79606a_emu *emu, unsigned device);

struct bq79606a_emu_witness bq79606a_emu_witness(const struct bq79606a_emu *emu, unsigned device);

/* On the UART, both ways. */
uint64_t bq79606a_emu_bytes_moved(const struct bq79606a_emu *emu);

/* What a register holds, without a read's side effects. 0 in SHUTDOWN. */
uint8_t bq79606a_emu_peek(const struct bq79606a_emu *emu, unsigned device, uint16_t reg);

/* A digital reset of that one device: ACTIVE, address 0, settings lost, DRST. */
void bq79606a_emu_reset_device(struct bq79606a_emu *emu, unsigned device);

/* As if an earlier host had left the whole chain at that rate, so devices in SHUTDOWN become ACTIVE. */
void bq79606a_emu_set_base_baud(struct bq79606a_emu *emu, unsigned baud);

/* As after a bad first byte. */
void bq79606a_emu_deafen(struct bq79606a_emu *emu);

/* Latches fault bits with a passing cause. */
void bq79606a_emu_raise(struct bq79606a_emu *emu, unsigned device, uint16_t status_reg, uint8_t bits);
