/* What the files of the bq34z100 emulator share. */
#pragma once

#include "lib/base/macros.h"
#include "sim/chips/bq34z100.h"
#include "sim/chips/bq34z100/flash.h"

#define REGISTER_COUNT 0x80U
#define LONG_STRETCH_PERIOD_US (10 * US_PER_S)
#define S_PER_H 3600U
#define FIRMWARE_ROWS 512U
#define RA_POINTS 15U

/* The errors of every gauge, as the values in flash that cancel them. */
#define RIGHT_CC_OFFSET (-960)
#define RIGHT_BOARD_OFFSET 12
#define RIGHT_INT_TEMP_OFFSET (-23)
#define RIGHT_EXT_TEMP_OFFSET 17

/* TI gives no units for the offsets, so these are made up. */
#define CC_OFFSET_UV 0.1
#define BOARD_OFFSET_UV 1.0

#define GAIN_TIMES_MOHM 4.768

enum {
	CONTROL = 0x00,
	STATE_OF_CHARGE = 0x02,
	REMAINING_CAPACITY = 0x04,
	FULL_CHARGE_CAPACITY = 0x06,
	VOLTAGE = 0x08,
	AVERAGE_CURRENT = 0x0A,
	TEMPERATURE = 0x0C,
	FLAGS = 0x0E,
	CURRENT = 0x10,
	AVERAGE_TIME_TO_EMPTY = 0x18,
	AVERAGE_TIME_TO_FULL = 0x1A,
	PASSED_CHARGE = 0x1C,
	DOD0_TIME = 0x1E,
	R2_VOLT_SCALE = 0x20,
	R2_ENERGY_SCALE = 0x22,
	AVAILABLE_ENERGY = 0x24,
	AVERAGE_POWER = 0x26,
	SERIAL_NUMBER = 0x28,
	INTERNAL_TEMPERATURE = 0x2A,
	CYCLE_COUNT = 0x2C,
	STATE_OF_HEALTH = 0x2E,
	CHARGE_VOLTAGE = 0x30,
	CHARGE_CURRENT = 0x32,
	PACK_CONFIGURATION = 0x3A,
	DESIGN_CAPACITY = 0x3C,
	DATA_FLASH_CLASS = 0x3E,
	DATA_FLASH_BLOCK = 0x3F,
	BLOCK_DATA = 0x40,
	BLOCK_DATA_CHECKSUM = 0x60,
	BLOCK_DATA_CONTROL = 0x61,
	GRID_NUMBER = 0x62,
	TRUE_RC = 0x68,
	TRUE_FCC = 0x6A,
	STATE_TIME = 0x6C,
	QMAX_PASSED_Q = 0x6E,
	QMAX_TIME = 0x74,
};

enum access_level {
	ACCESS_SEALED,
	ACCESS_UNSEALED,
	ACCESS_FULL,
};

/* The outcome of the latest refresh. All is as the gauge believes it, through its calibration. */
struct readings {
	bool taken;
	double pack_mv;
	double current_ma;
	double average_ma;
	double cell_mv;
	double temperature_c, internal_c;
	double remaining_mah;
	double full_mah;
};

struct flag_state {
	unsigned word;
	bool charge_terminated;
	unsigned hot_charging_s;
	unsigned hot_discharging_s;
};

enum mode {
	MODE_REST,
	MODE_CHARGE,
	MODE_DISCHARGE,
};

struct modes {
	enum mode now, before;
	uint64_t lasted_s;
	uint64_t quiet_s;  /* under the Quit Current */
	uint64_t rested_s; /* the part of that since rest began */
	bool ocv_taken;
	unsigned taper_s;
	bool full; /* the charge has tapered, and little has been taken out */
	double since_full_mah;
};

/* What has happened since the last reading that was good enough for Qmax. */
struct passage {
	uint64_t lasted_s;
	double passed_mah;
	bool vok, from_full, discharged, paused;
	unsigned grid, ra_updates;
};

struct learning {
	struct passage passage;
	bool rest_is_read, rup_dis, ra_updated;
	double run_ma_s, run_mw_s; /* of the present discharge */
	uint64_t run_s;
};

struct offset_run {
	uint64_t began_us, ends_us; /* 0 while there is none */
	bool of_board;
};

struct calibration {
	bool enabled;
	uint64_t mode_from_us; /* 0 outside calibration mode */
	struct offset_run run;
	bool has_counter, has_board; /* results, waiting to be saved */
	int32_t board;
};

struct block {
	uint8_t subclass, index;
	uint8_t bytes[BLOCK_SIZE];
};

struct window {
	bool open; /* onto data flash, and not authentication */
	struct block shown, committing;
	uint64_t commit_due_us; /* 0 while there is none */
};

/* A subcommand takes time: until then, the host gets what was there before. */
struct delayed {
	unsigned before;
	unsigned after;
	uint64_t from_us;
};

struct control {
	uint8_t low_byte;
	uint16_t previous; /* the last word written */
	struct delayed answer;
	struct delayed access;
	bool full_sleep;
};

/* Until when each of a command's last two reads counts against the rate limit. */
struct recent_reads {
	uint64_t older_until_us;
	uint64_t newer_until_us;
};

/* Lost at every reset. */
struct firmware {
	uint64_t answers_from_us;
	uint64_t refresh_due_us;
	uint64_t long_stretch_due_us;
	uint64_t summed_to_us;
	double sum_ma_us;
	uint8_t pointer;
	struct readings readings;
	struct flag_state flags;
	struct control control;
	struct recent_reads reads[REGISTER_COUNT];
	struct window window;
	struct calibration calibration;
	struct modes modes;
	struct learning learning;
};

struct rom {
	uint8_t registers[REGISTER_COUNT];
	bool data_missing[FLASH_ROWS], firmware_missing[FIRMWARE_ROWS]; /* erased, or badly programmed */
	uint16_t firmware_sums[FIRMWARE_ROWS];
};

enum running {
	RUNNING_FIRMWARE,
	RUNNING_ROM,
	RUNNING_NOTHING,
};

struct bq34z100_emu {
	struct bq34z100_emu_habits habits;
	struct bq34z100_emu_inputs inputs;
	struct bq34z100_emu_board board;
	uint64_t now_us;
	unsigned resets, commits, stray_writes;
	bool speaks_hdq; /* and never I2C again */
	bool got_it_enable;
	enum running running;
	struct flash flash;
	struct rom rom;
	struct firmware firmware;
};

static inline int32_t setting(const struct bq34z100_emu *emu, enum field field)
{
	return bq34z100_emu_get(&emu->flash, field);
}

static inline bool has_bit(const struct bq34z100_emu *emu, enum field field, unsigned bit)
{
	return (unsigned)setting(emu, field) & bit;
}

static inline void store(struct bq34z100_emu *emu, enum field field, int32_t value)
{
	bq34z100_emu_put(&emu->flash, field, value);
}

/* calibrate.c */
void bq34z100_emu_toggle_calibration(struct bq34z100_emu *emu);
void bq34z100_emu_enter_calibration(struct bq34z100_emu *emu);
bool bq34z100_emu_is_calibrating(const struct bq34z100_emu *emu);
void bq34z100_emu_begin_offset_run(struct bq34z100_emu *emu, bool of_board);
void bq34z100_emu_end_offset_run(struct bq34z100_emu *emu);
void bq34z100_emu_save_offsets(struct bq34z100_emu *emu);
unsigned bq34z100_emu_calibration_status(const struct bq34z100_emu *emu); /* bits of CONTROL_STATUS */

/* commands.c */
uint8_t bq34z100_emu_read(const struct bq34z100_emu *emu, uint8_t reg);
bool bq34z100_emu_write(struct bq34z100_emu *emu, uint8_t reg, uint8_t value); /* false if refused */
unsigned bq34z100_emu_percent(double part, double whole);

/* control.c */
void bq34z100_emu_run_subcommand(struct bq34z100_emu *emu, uint16_t word);
uint16_t bq34z100_emu_control_answer(const struct bq34z100_emu *emu);
enum access_level bq34z100_emu_access(const struct bq34z100_emu *emu);

/* emu.c */
void bq34z100_emu_reset(struct bq34z100_emu *emu);

/* flags.c */
void bq34z100_emu_update_flags(struct bq34z100_emu *emu); /* once a second */

/* learn.c */
void bq34z100_emu_enable_learning(struct bq34z100_emu *emu);
void bq34z100_emu_learn(struct bq34z100_emu *emu); /* once a second */
void bq34z100_emu_store_ra(struct bq34z100_emu *emu, unsigned point);
unsigned bq34z100_emu_max_error(const struct bq34z100_emu *emu);

/* measure.c */
struct readings bq34z100_emu_measure(const struct bq34z100_emu *emu, double true_average_ma);
bool bq34z100_emu_is_locked(const struct bq34z100_emu *emu);
unsigned bq34z100_emu_cells(const struct bq34z100_emu *emu);

/* modes.c */
void bq34z100_emu_update_modes(struct bq34z100_emu *emu); /* once a second */
unsigned bq34z100_emu_jeita_range(const struct bq34z100_emu *emu);
int32_t bq34z100_emu_cell_charge_mv(const struct bq34z100_emu *emu);

/* rom.c */
void bq34z100_emu_enter_rom(struct bq34z100_emu *emu);
bool bq34z100_emu_rom_write(struct bq34z100_emu *emu, uint8_t reg, uint8_t value); /* false if refused */

/* window.c */
uint8_t bq34z100_emu_window_read(const struct bq34z100_emu *emu, uint8_t reg);
bool bq34z100_emu_window_write(struct bq34z100_emu *emu, uint8_t reg, uint8_t value); /* false if refused */
void bq34z100_emu_finish_commit(struct bq34z100_emu *emu);

static inline bool is_in_window(uint8_t reg)
{
	return reg >= DATA_FLASH_CLASS && reg <= BLOCK_DATA_CONTROL;
}
