/* The bq34z100 emulator's I2C manners: what it refuses, and how long it holds the clock. */
#include "sim/chips/bq34z100/private.h"

#include <errno.h>

#define ADDRESS 0x55
#define ROM_ADDRESS 0x0B
#define BUS_FREE_US 66
#define SHORT_WRITE_BYTES 2

#define USUAL_STRETCH_US 20
#define LONG_STRETCH_US 4500
#define WAKING_STRETCH_US 8000

static bool answers(const struct bq34z100_emu *emu, uint8_t address)
{
	if (emu->speaks_hdq || emu->running == RUNNING_NOTHING || emu->now_us < emu->firmware.answers_from_us)
		return false;
	return address == (emu->running == RUNNING_ROM ? ROM_ADDRESS : ADDRESS);
}

static uint64_t stretch_clock(struct bq34z100_emu *emu)
{
	struct firmware *firmware = &emu->firmware;

	if (emu->running == RUNNING_ROM)
		return USUAL_STRETCH_US;
	if (firmware->control.full_sleep) {
		firmware->control.full_sleep = false;
		return WAKING_STRETCH_US;
	}
	if (emu->now_us >= firmware->long_stretch_due_us) {
		firmware->long_stretch_due_us = emu->now_us + LONG_STRETCH_PERIOD_US;
		return LONG_STRETCH_US;
	}
	return USUAL_STRETCH_US;
}

static uint8_t step_pointer(struct bq34z100_emu *emu)
{
	uint8_t reg = emu->firmware.pointer;

	emu->firmware.pointer = (uint8_t)((reg + 1U) % REGISTER_COUNT);
	return reg;
}

static bool take_byte(struct bq34z100_emu *emu, size_t count, uint8_t value)
{
	if (emu->running == RUNNING_ROM)
		return bq34z100_emu_rom_write(emu, step_pointer(emu), value);
	if (emu->habits.nacks_bursts && count > SHORT_WRITE_BYTES)
		return false;
	return bq34z100_emu_write(emu, step_pointer(emu), value);
}

static int receive(struct bq34z100_emu *emu, uint8_t address, const uint8_t *out, size_t len)
{
	if (out[0] >= REGISTER_COUNT)
		return -EIO;

	emu->firmware.pointer = out[0];
	for (size_t i = 1; i < len; i++)
		if (!answers(emu, address) || !take_byte(emu, i, out[i]))
			return -EIO;
	return 0;
}

/* A read counts against the command at which it starts. Control() and the flash window have no limit. */
static void limit_poll_rate(struct bq34z100_emu *emu)
{
	uint8_t reg = emu->firmware.pointer;

	if (reg < STATE_OF_CHARGE || is_in_window(reg))
		return;

	struct recent_reads *reads = &emu->firmware.reads[reg];
	if (emu->now_us < reads->older_until_us) {
		bq34z100_emu_reset(emu);
		return;
	}
	reads->older_until_us = reads->newer_until_us;
	reads->newer_until_us = emu->now_us + US_PER_S;
}

static int send(struct bq34z100_emu *emu, uint8_t address, uint8_t *in, size_t len)
{
	if (emu->habits.resets_when_polled_fast && emu->running == RUNNING_FIRMWARE)
		limit_poll_rate(emu);
	if (!answers(emu, address))
		return -ENXIO;

	for (size_t i = 0; i < len; i++) {
		uint8_t reg = step_pointer(emu);
		uint8_t value =
			emu->running == RUNNING_ROM ? emu->rom.registers[reg] : bq34z100_emu_read(emu, reg);

		in[i] = emu->habits.garbles ? 0xFF : value;
	}
	return 0;
}

/* The worst kind: it takes anything, and its zeros look like the ROM's word for success. */
static int be_smart_battery(struct bq34z100_emu *emu, size_t out_len, uint8_t *in, size_t in_len)
{
	emu->stray_writes += out_len > 1;
	for (size_t i = 0; i < in_len; i++)
		in[i] = 0;
	return 0;
}

int bq34z100_emu_transfer(struct bq34z100_emu *emu, uint8_t address, const uint8_t *out, size_t out_len,
                          uint8_t *in, size_t in_len, uint64_t idle_us, uint64_t *ret_stretch_us)
{
	*ret_stretch_us = 0;
	if (address == ROM_ADDRESS && emu->habits.smart_battery && emu->running != RUNNING_ROM)
		return be_smart_battery(emu, out_len, in, in_len);
	if (idle_us < BUS_FREE_US || !answers(emu, address))
		return -ENXIO;

	*ret_stretch_us = stretch_clock(emu) + emu->habits.extra_stretch_us;
	if (out_len > 0) {
		int r = receive(emu, address, out, out_len);
		if (r < 0)
			return r;
	}
	return in_len > 0 ? send(emu, address, in, in_len) : 0;
}
