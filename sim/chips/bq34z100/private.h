/* What the files of the bq34z100 emulator share. */
#pragma once

#include "lib/base/macros.h"
#include "sim/chips/bq34z100.h"

#define REGISTER_COUNT 0x80U
#define LONG_STRETCH_PERIOD_US (10 * US_PER_S)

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
	AVAILABLE_ENERGY = 0x24,
	AVERAGE_POWER = 0x26,
	SERIAL_NUMBER = 0x28,
	INTERNAL_TEMPERATURE = 0x2A,
	CYCLE_COUNT = 0x2C,
	STATE_OF_HEALTH = 0x2E,
	PACK_CONFIGURATION = 0x3A,
	DESIGN_CAPACITY = 0x3C,
	DATA_FLASH_CLASS = 0x3E,
	BLOCK_DATA_CONTROL = 0x61,
	GRID_NUMBER = 0x62,
	TRUE_RC = 0x68,
	TRUE_FCC = 0x6A,
};

enum access_level {
	ACCESS_SEALED,
	ACCESS_UNSEALED,
	ACCESS_FULL,
};

/* The outcome of the latest refresh. Currents and charges are already divided by the current scale. */
struct readings {
	bool taken;
	double pack_mv;
	double current_ma;
	double average_ma;
	double temperature_c;
	double remaining_mah;
	double full_mah;
};

struct flag_state {
	unsigned word;
	bool charge_terminated;
	unsigned hot_charging_s;
	unsigned hot_discharging_s;
	unsigned quiet_s;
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
	struct recent_reads reads[DATA_FLASH_CLASS];
};

struct bq34z100_emu {
	struct bq34z100_emu_habits habits;
	struct bq34z100_emu_inputs inputs;
	uint64_t now_us;
	uint16_t resets;
	bool speaks_hdq; /* and never I2C again */
	struct firmware firmware;
};

static inline double scaled(const struct bq34z100_emu *emu, double value)
{
	return emu->habits.current_scale ? value / emu->habits.current_scale : value;
}

/* emu.c */
void bq34z100_emu_reset(struct bq34z100_emu *emu);

/* commands.c */
uint8_t bq34z100_emu_read(const struct bq34z100_emu *emu, uint8_t reg);
bool bq34z100_emu_write(struct bq34z100_emu *emu, uint8_t reg, uint8_t value); /* false if refused */
unsigned bq34z100_emu_percent(double part, double whole);

/* control.c */
void bq34z100_emu_run_subcommand(struct bq34z100_emu *emu, uint16_t word);
uint16_t bq34z100_emu_control_answer(const struct bq34z100_emu *emu);
enum access_level bq34z100_emu_access(const struct bq34z100_emu *emu);

/* flags.c */
void bq34z100_emu_update_flags(struct bq34z100_emu *emu); /* once a second */
