/* What reading and writing each register of the bq769x0 emulator does. */
#include "sim/chips/bq769x0-private.h"

#include <string.h>

#define OV_TRIP_RESET 0xAC
#define UV_TRIP_RESET 0x97

/* The rest of the gain registers is undefined. Ones there catch a host that forgets to mask. */
#define ADCGAIN1_FILLER 0xF3U
#define ADCGAIN2_FILLER 0x1FU

void bq769x0_emu_reset_registers(struct bq769x0_emu *emu)
{
	memset(emu->regs, 0, sizeof(emu->regs));
	emu->regs[OV_TRIP] = OV_TRIP_RESET;
	emu->regs[UV_TRIP] = UV_TRIP_RESET;
	emu->pointer = 0;
	emu->ship_armed = false;
}

/* The smaller parts lack the registers of their missing groups. */
static bool is_stored(const struct bq769x0_emu *emu, unsigned reg)
{
	unsigned groups = emu->part.groups;

	if (reg < SYS_CTRL1)
		return reg < CELLBAL1 + groups;
	if (reg < BAT_HI)
		return reg < VC1_HI + 2 * GROUP_INPUTS * groups;
	if (reg < CC_HI)
		return reg < TS1_HI + 2 * groups;
	return reg <= CC_LO;
}

static unsigned reserved_bits(unsigned reg)
{
	static const uint8_t in_settings[VC1_HI] = {
		[SYS_STAT] = 0x40,  [CELLBAL1] = 0xE0,  [CELLBAL1 + 1] = 0xE0, [CELLBAL1 + 2] = 0xE0,
		[SYS_CTRL1] = 0x64, [SYS_CTRL2] = 0x1C, [PROTECT1] = 0x60,     [PROTECT2] = 0x80,
		[PROTECT3] = 0x0F,  [CC_CFG] = 0xC0,
	};

	if (reg < VC1_HI)
		return in_settings[reg];

	bool tops_14_bit_reading = reg % 2 == 0 && reg != BAT_HI && reg != CC_HI;
	return tops_14_bit_reading ? 0xC0 : 0;
}

static uint8_t read_stored(const struct bq769x0_emu *emu, unsigned reg)
{
	unsigned value = emu->regs[reg];

	if (reg == SYS_CTRL1 && emu->inputs.load_present && !has_bits(emu, SYS_CTRL2, CHG_ON))
		value |= LOAD_PRESENT;
	if (emu->habits.reserved_bits_read_high)
		value |= reserved_bits(reg);
	return (uint8_t)value;
}

uint8_t bq769x0_emu_peek(const struct bq769x0_emu *emu, uint8_t reg)
{
	unsigned gain = (unsigned)(emu->part.gain_uv - GAIN_MIN_UV);

	switch (reg) {
	case ADCGAIN1:
		return (uint8_t)(gain / 8 << 2 | ADCGAIN1_FILLER);
	case ADCGAIN2:
		return (uint8_t)(gain % 8 << 5 | ADCGAIN2_FILLER);
	case ADCOFFSET:
		return (uint8_t)emu->part.offset_mv;
	default:
		return is_stored(emu, reg) ? read_stored(emu, reg) : emu->habits.unlisted_value;
	}
}

static void write_ctrl1(struct bq769x0_emu *emu, unsigned value, bool ship_armed)
{
	unsigned shut = value & (SHUT_A | SHUT_B);
	bool adc_was_on = has_bits(emu, SYS_CTRL1, ADC_EN);

	if (ship_armed && shut == SHUT_A) {
		bq769x0_emu_enter_ship(emu);
		return;
	}
	emu->ship_armed = shut == SHUT_B && !has_bits(emu, SYS_CTRL1, SHUT_A | SHUT_B);
	emu->regs[SYS_CTRL1] = (uint8_t)(value & ~LOAD_PRESENT);

	if (!(value & ADC_EN))
		bq769x0_emu_stop_adc(emu);
	else if (!adc_was_on)
		bq769x0_emu_start_adc(emu);
}

/* Of CC_EN and CC_ONESHOT, the one that is in force after this write, if any. */
static unsigned cc_mode_after(const struct bq769x0_emu *emu, unsigned value)
{
	if (value & CC_EN)
		return CC_EN;
	if (has_bits(emu, SYS_CTRL2, CC_ONESHOT))
		return CC_ONESHOT; /* a shot under way runs to its end */
	return has_bits(emu, SYS_STAT, CC_READY) ? 0 : value & CC_ONESHOT;
}

static void write_ctrl2(struct bq769x0_emu *emu, unsigned value)
{
	unsigned cc_mode = cc_mode_after(emu, value);

	if (!cc_mode)
		emu->cc.due_us = NEVER;
	else if (!has_bits(emu, SYS_CTRL2, cc_mode))
		bq769x0_emu_open_cc_window(emu);

	emu->regs[SYS_CTRL2] = (uint8_t)((value & DELAY_DIS) | cc_mode);
	bq769x0_emu_request_fets(emu, value & BOTH_FETS);
}

static void write_trip(struct bq769x0_emu *emu, uint8_t reg, uint8_t value)
{
	int ov_code = bq769x0_emu_ov_code(emu);
	int uv_code = bq769x0_emu_uv_code(emu);
	double ocd_uv = bq769x0_emu_ocd_uv(emu);
	double scd_uv = bq769x0_emu_scd_uv(emu);

	if (!emu->habits.ignores_trip_writes)
		emu->regs[reg] = value;
	bq769x0_emu_note_trip_write(emu, reg, emu->regs[reg] == value);

	if (bq769x0_emu_ov_code(emu) != ov_code)
		bq769x0_emu_restart_delays(emu, OV);
	if (bq769x0_emu_uv_code(emu) != uv_code)
		bq769x0_emu_restart_delays(emu, UV);
	if (bq769x0_emu_ocd_uv(emu) != ocd_uv)
		bq769x0_emu_restart_delays(emu, OCD);
	if (bq769x0_emu_scd_uv(emu) != scd_uv)
		bq769x0_emu_restart_delays(emu, SCD);
}

void bq769x0_emu_write(struct bq769x0_emu *emu, uint8_t reg, uint8_t value)
{
	bool ship_armed = emu->ship_armed;

	emu->ship_armed = false;
	if (reg > CC_CFG || !is_stored(emu, reg))
		return;

	if (value & reserved_bits(reg))
		emu->host.wrote_reserved_bits = true;
	value = (uint8_t)(value & ~reserved_bits(reg));

	if (reg == SYS_STAT)
		bq769x0_emu_clear_status(emu, value);
	else if (reg == SYS_CTRL1)
		write_ctrl1(emu, value, ship_armed);
	else if (reg == SYS_CTRL2)
		write_ctrl2(emu, value);
	else if (reg >= PROTECT1 && reg <= UV_TRIP)
		write_trip(emu, reg, value);
	else
		emu->regs[reg] = value;
}
