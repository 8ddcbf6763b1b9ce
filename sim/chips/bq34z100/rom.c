/* The bq34z100 emulator's boot ROM. Of the firmware it keeps only a sum for each row. */
#include "sim/chips/bq34z100/private.h"

#include <string.h>

#define ENTRY_US US_PER_S
#define FIRMWARE_ROW_SIZE 96U
#define GUARD_ROWS 2U

enum {
	ROM_OPCODE = 0x00,
	ROM_ROW = 0x01,
	ROM_DATA = 0x04,
	ROM_SUM = 0x64,
	ROM_STATUS = 0x66,
};

#define STATUS_FAILED 0x04

static unsigned sum_of(const uint8_t *bytes, unsigned length)
{
	unsigned sum = 0;

	while (length--)
		sum += *bytes++;
	return sum % 0x10000;
}

static unsigned word_at(const struct rom *rom, unsigned reg)
{
	return rom->registers[reg] + 256U * rom->registers[reg + 1];
}

static bool has_erase_key(const struct rom *rom)
{
	return word_at(rom, ROM_DATA) == 0xDE83;
}

static bool answer(struct rom *rom, uint32_t value)
{
	for (unsigned i = 0; i < sizeof(value); i++)
		rom->registers[ROM_DATA + i] = (uint8_t)(value >> 8 * i);
	return true;
}

static bool erase_data(struct bq34z100_emu *emu)
{
	if (!has_erase_key(&emu->rom))
		return false;
	memset(emu->flash.stored, 0xFF, FLASH_SIZE);
	for (unsigned row = 0; row < FLASH_ROWS; row++)
		emu->rom.data_missing[row] = true;
	emu->got_it_enable = false;
	return true;
}

/* Programming only clears bits, so a row that was not erased may come out wrong. */
static bool program_data(struct bq34z100_emu *emu)
{
	const uint8_t *data = emu->rom.registers + ROM_DATA;
	unsigned row = word_at(&emu->rom, ROM_ROW);

	if (row >= FLASH_ROWS)
		return false;

	uint8_t *stored = &emu->flash.stored[(size_t)row * BLOCK_SIZE];
	for (unsigned i = 0; i < BLOCK_SIZE; i++)
		stored[i] &= data[i];
	emu->rom.data_missing[row] = memcmp(stored, data, BLOCK_SIZE) != 0;
	return !emu->rom.data_missing[row];
}

static bool erase_firmware_rows(struct rom *rom, unsigned count)
{
	for (unsigned row = 0; row < count; row++) {
		rom->firmware_missing[row] = true;
		rom->firmware_sums[row] = 0;
	}
	return true;
}

static bool erase_firmware(struct bq34z100_emu *emu)
{
	return has_erase_key(&emu->rom) && erase_firmware_rows(&emu->rom, FIRMWARE_ROWS);
}

static bool erase_guard_rows(struct bq34z100_emu *emu)
{
	return erase_firmware_rows(&emu->rom, GUARD_ROWS);
}

static bool program_firmware(struct bq34z100_emu *emu)
{
	struct rom *rom = &emu->rom;
	unsigned row = word_at(rom, ROM_ROW);

	if (row >= FIRMWARE_ROWS)
		return false;
	rom->firmware_missing[row] = false;
	rom->firmware_sums[row] = (uint16_t)sum_of(rom->registers + ROM_DATA, FIRMWARE_ROW_SIZE);
	return true;
}

static bool sum_firmware(struct bq34z100_emu *emu)
{
	uint32_t sum = 0;

	for (unsigned row = 0; row < FIRMWARE_ROWS; row++)
		sum += emu->rom.firmware_sums[row];
	return answer(&emu->rom, sum);
}

static bool sum_data(struct bq34z100_emu *emu)
{
	return answer(&emu->rom, sum_of(emu->flash.stored, FLASH_SIZE));
}

static bool leave(struct bq34z100_emu *emu)
{
	bool whole = true;

	for (unsigned row = 0; row < FLASH_ROWS; row++)
		whole &= !emu->rom.data_missing[row];
	for (unsigned row = 0; row < FIRMWARE_ROWS; row++)
		whole &= !emu->rom.firmware_missing[row];
	emu->running = whole ? RUNNING_FIRMWARE : RUNNING_NOTHING;
	bq34z100_emu_power_cycle(emu);
	return true;
}

static const struct {
	uint8_t opcode;
	unsigned length, busy_ms;
	bool (*run)(struct bq34z100_emu *emu);
} commands[] = {
	{ 0x01, 7, 20, NULL }, /* it may mark the firmware bootable */
	{ 0x02, ROM_DATA + FIRMWARE_ROW_SIZE, 2, program_firmware },
	{ 0x03, 3, 20, erase_guard_rows },
	{ 0x04, 6, 200, erase_firmware },
	{ 0x05, 1, 170, sum_firmware },
	{ 0x08, 1, 2, sum_data },
	{ 0x0A, ROM_DATA + BLOCK_SIZE, 2, program_data },
	{ 0x0C, 6, 200, erase_data },
	{ 0x0F, 1, 4000, leave },
};

static bool run_command(struct bq34z100_emu *emu)
{
	const struct rom *rom = &emu->rom;

	for (size_t i = 0; i < ARRAY_LEN(commands); i++) {
		if (commands[i].opcode != rom->registers[ROM_OPCODE] ||
		    sum_of(rom->registers, commands[i].length) != word_at(rom, ROM_SUM))
			continue;

		bool done = !commands[i].run || commands[i].run(emu);
		emu->firmware.answers_from_us = emu->now_us + commands[i].busy_ms * US_PER_MS;
		return done;
	}
	return false;
}

void bq34z100_emu_enter_rom(struct bq34z100_emu *emu)
{
	emu->running = RUNNING_ROM;
	bq34z100_emu_power_cycle(emu);
	emu->firmware.answers_from_us = emu->now_us + ENTRY_US;
}

bool bq34z100_emu_rom_write(struct bq34z100_emu *emu, uint8_t reg, uint8_t value)
{
	if (reg >= ROM_STATUS)
		return false;

	emu->rom.registers[reg] = value;
	if (reg == ROM_SUM + 1)
		emu->rom.registers[ROM_STATUS] = run_command(emu) ? 0 : STATUS_FAILED;
	return true;
}
