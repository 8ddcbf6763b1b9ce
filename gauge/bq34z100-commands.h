/* The bq34z100-G1's addresses, registers and subcommands, by the datasheet's names. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define BQ34Z100_ADDRESS 0x55
#define BQ34Z100_ROM_ADDRESS 0x0B

#define DEVICE_TYPE_G1 0x0100
#define FIRMWARE_G1 0x0016

enum gauge_command {
	GAUGE_CONTROL = 0x00,
	GAUGE_STATE_OF_CHARGE = 0x02, /* one byte */
	GAUGE_MAX_ERROR = 0x03,       /* one byte */
	GAUGE_REMAINING_CAPACITY = 0x04,
	GAUGE_FULL_CHARGE_CAPACITY = 0x06,
	GAUGE_VOLTAGE = 0x08,
	GAUGE_TEMPERATURE = 0x0C,
	GAUGE_FLAGS = 0x0E,
	GAUGE_CURRENT = 0x10,
	GAUGE_AVERAGE_TIME_TO_EMPTY = 0x18,
	GAUGE_AVERAGE_TIME_TO_FULL = 0x1A,
	GAUGE_CYCLE_COUNT = 0x2C,
	GAUGE_STATE_OF_HEALTH = 0x2E,
	GAUGE_FLASH_CLASS = 0x3E,
	GAUGE_FLASH_BLOCK = 0x3F,
	GAUGE_BLOCK_DATA = 0x40,
	GAUGE_BLOCK_CHECKSUM = 0x60,
	GAUGE_BLOCK_CONTROL = 0x61,
	GAUGE_GRID_NUMBER = 0x62,    /* one byte */
	GAUGE_LEARNED_STATUS = 0x63, /* one byte */
	GAUGE_STATE_TIME = 0x6C,
	GAUGE_QMAX_PASSED_Q = 0x6E,
};

enum gauge_subcommand {
	SUBCOMMAND_STATUS = 0x0000,
	SUBCOMMAND_DEVICE_TYPE = 0x0001,
	SUBCOMMAND_FIRMWARE = 0x0002,
	SUBCOMMAND_HARDWARE = 0x0003,
	SUBCOMMAND_RESET_DATA = 0x0005,
	SUBCOMMAND_CHEM_ID = 0x0008, /* up to here, they only ask */
	SUBCOMMAND_BOARD_OFFSET = 0x0009,
	SUBCOMMAND_CC_OFFSET = 0x000A,
	SUBCOMMAND_CC_OFFSET_SAVE = 0x000B,
	SUBCOMMAND_SEALED = 0x0020,
	SUBCOMMAND_IT_ENABLE = 0x0021,
	SUBCOMMAND_CAL_ENABLE = 0x002D,
	SUBCOMMAND_RESET = 0x0041,
	SUBCOMMAND_EXIT_CAL = 0x0080,
	SUBCOMMAND_ENTER_CAL = 0x0081,
	SUBCOMMAND_ROM_MODE = 0x0F00,
	SUBCOMMAND_HDQ = 0x7C40, /* after which it never speaks I2C again */
};

/* In ROM mode */
#define ROM_SUM 0x64
#define ROM_RESULT 0x66

#define GAUGE_FLAG_OCV_TAKEN 0x0080
#define GAUGE_FLAG_FULL 0x0200

/* A key goes to Control as two words. All subcommands but two lie under 0x100. */
static inline bool gauge_key_is_safe(uint32_t key)
{
	for (unsigned shift = 0; shift < 32; shift += 16) {
		uint32_t word = key >> shift & 0xFFFF;

		if (word < 0x100 || word == SUBCOMMAND_ROM_MODE || word == SUBCOMMAND_HDQ)
			return false;
	}
	return true;
}
