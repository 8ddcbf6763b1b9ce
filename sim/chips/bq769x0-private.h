/* What the files of the bq769x0 emulator share. Inputs and groups count from 0 here. */
#pragma once

#include "sim/chips/bq769x0.h"

#define GROUPS_MAX 3U
#define GROUP_INPUTS 5U
#define CYCLE_US (250 * US_PER_MS)
#define GAIN_MIN_UV 365

enum {
	SYS_STAT = 0x00,
	CELLBAL1 = 0x01,
	SYS_CTRL1 = 0x04,
	SYS_CTRL2 = 0x05,
	PROTECT1 = 0x06,
	PROTECT2 = 0x07,
	PROTECT3 = 0x08,
	OV_TRIP = 0x09,
	UV_TRIP = 0x0A,
	CC_CFG = 0x0B,
	VC1_HI = 0x0C,
	BAT_HI = 0x2A,
	TS1_HI = 0x2C,
	CC_HI = 0x32,
	CC_LO = 0x33,
	ADCGAIN1 = 0x50,
	ADCOFFSET = 0x51,
	ADCGAIN2 = 0x59,
};

/* SYS_STAT */
#define CC_READY BIT(7)
#define DEVICE_XREADY BIT(5)
#define OVRD_ALERT BIT(4)
#define UV BIT(3)
#define OV BIT(2)
#define SCD BIT(1)
#define OCD BIT(0)

/* SYS_CTRL1 */
#define LOAD_PRESENT BIT(7)
#define ADC_EN BIT(4)
#define TEMP_SEL BIT(3)
#define SHUT_A BIT(1)
#define SHUT_B BIT(0)

/* SYS_CTRL2 */
#define DELAY_DIS BIT(7)
#define CC_EN BIT(6)
#define CC_ONESHOT BIT(5)
#define DSG_ON BIT(1)
#define CHG_ON BIT(0)
#define BOTH_FETS (CHG_ON | DSG_ON)

/* In all of these, a time of NEVER means that the timer is stopped. */
struct adc {
	uint64_t group_due_us[GROUPS_MAX];
	uint64_t temps_due_us;
	unsigned true_inputs; /* those whose register holds a sound conversion */
	bool ts1_is_thermistor;
};

struct coulomb_counter {
	uint64_t opened_us;
	uint64_t due_us;
	uint64_t summed_to_us;
	double sum_uv_us;
	bool unread;
};

struct protection {
	unsigned gates;                 /* the FET pins, laid out as in SYS_CTRL2 */
	unsigned ov_streak[GROUPS_MAX]; /* conversions in a row with an input past the threshold */
	unsigned uv_streak[GROUPS_MAX];
	uint64_t ocd_since_us;
	uint64_t scd_since_us;
};

struct host_record {
	unsigned trips_written; /* bit 0 is PROTECT1 */
	unsigned trips_read;
	unsigned inputs_read; /* since the last full set */
	bool wrote_reserved_bits;
	uint64_t cells_read_us;
	uint64_t temps_read_us;
	uint64_t current_read_us;
};

struct bq769x0_emu {
	struct bq769x0_emu_part part;
	struct bq769x0_emu_habits habits;
	struct bq769x0_emu_inputs inputs;
	unsigned cell_inputs; /* those that hold a cell; the others are shorted */

	uint64_t now_us;
	uint64_t due_us; /* the earliest of all timers */
	uint64_t boot_due_us;
	uint64_t answers_from_us;
	uint64_t shutdown_ends_us;
	bool awake;

	uint8_t regs[CC_LO + 1];
	uint8_t pointer;
	bool ship_armed; /* the last write took SHUT_A, SHUT_B from 00 to 01 */

	struct adc adc;
	struct coulomb_counter cc;
	struct protection protection;
	struct host_record host;
};

static inline uint64_t earlier(uint64_t a_us, uint64_t b_us)
{
	return a_us < b_us ? a_us : b_us;
}

/* How long a nominal span takes by this chip's oscillator. */
static inline uint64_t chip_time_us(const struct bq769x0_emu *emu, uint64_t nominal_us)
{
	int64_t error_us = (int64_t)nominal_us * emu->habits.clock_error_ppm / 1000000;

	return (uint64_t)((int64_t)nominal_us + error_us);
}

static inline bool has_bits(const struct bq769x0_emu *emu, unsigned reg, unsigned bits)
{
	return (emu->regs[reg] & bits) != 0;
}

static inline void set_bits(struct bq769x0_emu *emu, unsigned reg, unsigned bits)
{
	emu->regs[reg] = (uint8_t)(emu->regs[reg] | bits);
}

static inline void clear_bits(struct bq769x0_emu *emu, unsigned reg, unsigned bits)
{
	emu->regs[reg] = (uint8_t)(emu->regs[reg] & ~bits);
}

/* bq769x0.c */
void bq769x0_emu_enter_ship(struct bq769x0_emu *emu);
void bq769x0_emu_settle(struct bq769x0_emu *emu); /* must follow every change from outside */

/* bq769x0-registers.c */
void bq769x0_emu_reset_registers(struct bq769x0_emu *emu);
void bq769x0_emu_write(struct bq769x0_emu *emu, uint8_t reg, uint8_t value);

/* bq769x0-measure.c */
void bq769x0_emu_start_adc(struct bq769x0_emu *emu);
void bq769x0_emu_stop_adc(struct bq769x0_emu *emu);
void bq769x0_emu_open_cc_window(struct bq769x0_emu *emu);
void bq769x0_emu_sum_shunt(struct bq769x0_emu *emu); /* must precede a change of the shunt voltage */
void bq769x0_emu_measure(struct bq769x0_emu *emu);   /* whatever is due now */
uint64_t bq769x0_emu_next_measurement_us(const struct bq769x0_emu *emu);

/* bq769x0-protect.c */
void bq769x0_emu_latch(struct bq769x0_emu *emu, unsigned fault);
void bq769x0_emu_clear_status(struct bq769x0_emu *emu, unsigned bits);
void bq769x0_emu_request_fets(struct bq769x0_emu *emu, unsigned fets);
void bq769x0_emu_restart_delays(struct bq769x0_emu *emu, unsigned faults);
void bq769x0_emu_judge_group(struct bq769x0_emu *emu, unsigned group, const int codes[GROUP_INPUTS]);
void bq769x0_emu_judge_inputs(struct bq769x0_emu *emu);
uint64_t bq769x0_emu_next_current_trip_us(const struct bq769x0_emu *emu);
uint64_t bq769x0_emu_earliest_voltage_trip_us(const struct bq769x0_emu *emu);
int bq769x0_emu_ov_code(const struct bq769x0_emu *emu);
int bq769x0_emu_uv_code(const struct bq769x0_emu *emu);
double bq769x0_emu_ocd_uv(const struct bq769x0_emu *emu);
double bq769x0_emu_scd_uv(const struct bq769x0_emu *emu);

/* bq769x0-witness.c */
void bq769x0_emu_note_trip_write(struct bq769x0_emu *emu, uint8_t reg, bool held);
void bq769x0_emu_note_read(struct bq769x0_emu *emu, uint8_t first, size_t count);
