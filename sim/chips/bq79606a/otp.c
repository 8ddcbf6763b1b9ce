/* What the registers hold after a reset. */
#include "sim/chips/bq79606a/private.h"

#include <string.h>

struct setting {
	uint16_t first;
	uint8_t count;
	uint8_t value;
};

static const struct setting factory[] = {
	{ COMM_CTRL, 1, 0x3C },
	{ DAISY_CHAIN_CTRL, 1, 0x3C },
	{ COMM_TO, 1, 0x3C },
	{ CELL_ADC_CONF1, 1, 0x62 },
	{ CELL_ADC_CONF2, 1, 0x08 },
	{ AUX_ADC_CONF, 1, 0x0C },
	{ UV_THRESH, 1, 0x32 },
	{ OV_THRESH, 1, 0x64 },
	{ OTUT_THRESH, 1, 0x5A },
	{ COMP_DG, 1, 0x0A },
	{ GPIO1_CONF, CHANNELS, 0x30 },
	{ CB_DONE_THRESH, 1, 0x60 }, /* of TI's two defaults, the one that stops a cell below 3.6 V */
	{ PARTID, 1, 0x01 },
};

/* A board's own page, with each value chosen to hurt a driver that leaves it alone. */
static const struct setting own[] = {
	{ FIRST_MASK, LAST_MASK - FIRST_MASK + 1, 0xFF },
	{ COMM_TO, 1, 0x1A },
	{ CELL_ADC_CONF1, 1, 0x07 },
	{ CELL_ADC_CONF2, 1, 0x0F },
	{ AUX_ADC_CONF, 1, 0x00 },
	{ ADC_DELAY, 1, 0x1F },
	{ GPIO_ADC_CONF, 1, 0x15 },
	{ OVUV_CTRL, 1, 0x3F },
	{ UV_THRESH, 1, 0x7F },
	{ OV_THRESH, 1, 0x78 },
	{ OTUT_CTRL, 1, 0x3F },
	{ OTUT_THRESH, 1, 0xF0 },
	{ COMP_DG, 1, 0x0F },
	{ GPIO1_CONF, CHANNELS, 0x28 },
};

static void load(struct device *dev, const struct setting *settings, size_t count)
{
	for (size_t i = 0; i < count; i++)
		memset(&dev->core.regs[settings[i].first], settings[i].value, settings[i].count);
}

void bq79606a_emu_load_otp(struct device *dev)
{
	struct core *core = &dev->core;

	load(dev, factory, ARRAY_LEN(factory));
	if (dev->emu->habits.own_otp)
		load(dev, own, ARRAY_LEN(own));
	core->baud = baud_of_code(core->regs[COMM_CTRL] >> BAUD_SHIFT & 3U);
	bq79606a_emu_seal_settings(dev);
	bq79606a_emu_blank_results(dev);
	bq79606a_emu_update_ports(dev);
	core->hears_from_us[COMH] = core->hears_from_us[COML] = 0;
}
