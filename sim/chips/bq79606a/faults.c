/* Fault status with its reset and mask registers, and the summary. */
#include "sim/chips/bq79606a/private.h"

enum {
	IN_GPIO = BIT(0),
	IN_OVUV = BIT(1),
	IN_OTUT = BIT(2),
	IN_COMM = BIT(3),
	IN_SYS = BIT(4),
	IN_OTP = BIT(5),
};

/* In the order of their mask registers, and of their reset registers. */
static const struct {
	uint16_t status;
	uint8_t summary;
} faults[LAST_MASK - FIRST_MASK + 1] = {
	{ GPIO_FAULT, IN_GPIO },      { UV_FAULT, IN_OVUV },      { OV_FAULT, IN_OVUV },
	{ UT_FAULT, IN_OTUT },        { OT_FAULT, IN_OTUT },      { TONE_FAULT, IN_COMM },
	{ UART_FAULT, IN_COMM },      { UART_RC_FAULT, IN_COMM }, { UART_RR_FAULT, IN_COMM },
	{ UART_TR_FAULT, IN_COMM },   { COMH_FAULT, IN_COMM },    { COMH_RC_FAULT, IN_COMM },
	{ COMH_RR_FAULT, IN_COMM },   { COMH_TR_FAULT, IN_COMM }, { COML_FAULT, IN_COMM },
	{ COML_RC_FAULT, IN_COMM },   { COML_RR_FAULT, IN_COMM }, { COML_TR_FAULT, IN_COMM },
	{ OTP_FAULT, IN_OTP },        { RAIL_FAULT, IN_SYS },     { SYS_FAULT1, IN_SYS },
	{ SYS_FAULT2, IN_SYS },       { SYS_FAULT3, IN_SYS },     { OVUV_BIST_FAULT, IN_OVUV },
	{ OTUT_BIST_FAULT, IN_OTUT },
};

void bq79606a_emu_summarise(struct device *dev)
{
	uint8_t *regs = dev->core.regs;
	uint8_t summary = 0;

	for (unsigned i = 0; i < ARRAY_LEN(faults); i++)
		if (regs[faults[i].status] & ~regs[FIRST_MASK + i])
			summary |= faults[i].summary;
	if (!summary != !regs[FAULT_SUMMARY])
		dev->emu->fault_wire_stale = true;
	regs[FAULT_SUMMARY] = summary;
}

void bq79606a_emu_latch(struct device *dev, unsigned status_reg, unsigned bits)
{
	if ((dev->core.regs[status_reg] & bits) == bits)
		return;
	set_bits(dev, status_reg, bits);
	bq79606a_emu_summarise(dev);
}

/* The bits whose cause lasts. */
static unsigned lasting(const struct device *dev, unsigned status_reg)
{
	const struct core *core = &dev->core;
	bool unsettled = !bq79606a_emu_tsref_settled(dev);

	switch (status_reg) {
	case OV_FAULT:
		return core->ovuv.above;
	case UV_FAULT:
		return core->ovuv.below;
	case UT_FAULT:
		return core->otut.on && unsettled ? ALL_CHANNELS : core->otut.above;
	case OT_FAULT:
		return core->otut.on && unsettled ? ALL_CHANNELS : core->otut.below;
	case SYS_FAULT1:
		return dev->emu->die_c >= TWARN_C ? TWARN : 0;
	case SYS_FAULT2:
		return (crc_matches(dev) ? 0 : CUST_CRC) |
		       (has_bits(dev, CONTROL2, TSREF_EN) && unsettled ? TSREF_OSC : 0);
	default:
		return 0;
	}
}

void bq79606a_emu_clear_fault(struct device *dev, unsigned reset_reg, unsigned bits)
{
	unsigned status_reg = faults[reset_reg - FIRST_RESET].status;
	unsigned cleared = bits & dev->core.regs[status_reg];

	if (!cleared)
		return;
	clear_bits(dev, status_reg, cleared & ~lasting(dev, status_reg));
	bq79606a_emu_summarise(dev);

	/* Tones come in bursts, so these do clear, and set again with the next one or the next silent second.
	 */
	if (status_reg == TONE_FAULT) {
		if (cleared & HB_FAIL)
			dev->core.fault_input.silent_since_us = NEVER;
		dev->emu->fault_wire_stale = true;
	}
}

void bq79606a_emu_raise(struct bq79606a_emu *emu, unsigned device, uint16_t status_reg, uint8_t bits)
{
	if (device >= emu->part.devices || emu->devices[device].power == SHUTDOWN)
		return;

	struct device *dev = &emu->devices[device];

	bq79606a_emu_catch_up(dev);
	for (unsigned i = 0; i < ARRAY_LEN(faults); i++)
		if (faults[i].status == status_reg)
			bq79606a_emu_latch(dev, status_reg, bits);
	bq79606a_emu_judge(dev);
	bq79606a_emu_settle(emu);
}
