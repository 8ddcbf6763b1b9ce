/* The OV/UV and OT/UT comparators. A channel's turn in the round is waited for only if it would change. */
#include "sim/chips/bq79606a/private.h"

#define ROUND_US (17 * US_PER_MS)
#define VOLTAGE_HYSTERESIS_MV 100.0
#define RATIO_HYSTERESIS_PERCENT 2.0

double bq79606a_emu_ov_mv(const struct device *dev)
{
	return 2000 + 25.0 * (double)min_u64(dev->core.regs[OV_THRESH] & 0x7FU, 120);
}

double bq79606a_emu_uv_mv(const struct device *dev)
{
	return 700 + 25.0 * (dev->core.regs[UV_THRESH] & 0x7F);
}

static void forget(struct window *window)
{
	window->above = window->below = 0;
	for (unsigned channel = 0; channel < CHANNELS; channel++)
		window->due_us[channel] = NEVER;
}

static void switch_window(struct window *window, bool on, const struct window *settings)
{
	if (on == window->on)
		return;
	*window = *settings;
	window->on = on;
	forget(window);
}

void bq79606a_emu_switch_comparators(struct device *dev)
{
	static const uint16_t deglitch_us[] = { 25, 50, 100, 500 };
	const uint8_t *regs = dev->core.regs;
	struct window ovuv = {
		.channels = regs[OVUV_CTRL] & ALL_CHANNELS,
		.high = bq79606a_emu_ov_mv(dev),
		.low = bq79606a_emu_uv_mv(dev),
		.deglitch_us = deglitch_us[regs[COMP_DG] & 3],
		.started_us = dev->emu->now_us,
	};
	struct window otut = {
		.channels = regs[OTUT_CTRL] & ALL_CHANNELS,
		.high = 60 + (regs[OTUT_THRESH] & 0x0F),
		.low = 20 + (regs[OTUT_THRESH] >> 4),
		.deglitch_us = deglitch_us[regs[COMP_DG] >> 2 & 3],
		.started_us = dev->emu->now_us,
	};

	switch_window(&dev->core.ovuv, regs[CONTROL2] & OVUV_EN, &ovuv);
	switch_window(&dev->core.otut, regs[CONTROL2] & OTUT_EN, &otut);
}

/* Each channel is judged at the end of its sixth of the round, however few are enabled. */
static uint64_t next_turn_us(const struct window *window, unsigned channel, uint64_t now_us)
{
	uint64_t first_us = window->started_us + ROUND_US * (channel + 1) / CHANNELS;
	uint64_t earliest_us = now_us + window->deglitch_us;

	if (earliest_us <= first_us)
		return first_us;
	return first_us + (earliest_us - first_us + ROUND_US - 1) / ROUND_US * ROUND_US;
}

/* Returns when the channel must be looked at again. */
static uint64_t look(struct window *window, unsigned channel, double value, double hysteresis, bool moving,
                     uint64_t now_us)
{
	unsigned bit = BIT(channel);
	unsigned above = value > window->high - (window->above & bit ? hysteresis : 0) ? bit : 0;
	unsigned below = value < window->low + (window->below & bit ? hysteresis : 0) ? bit : 0;
	uint64_t *due_us = &window->due_us[channel];

	if (*due_us <= now_us) {
		window->above = (window->above & ~bit) | above;
		window->below = (window->below & ~bit) | below;
		*due_us = NEVER;
	}
	if (above == (window->above & bit) && below == (window->below & bit) && !moving)
		*due_us = NEVER;
	else if (*due_us == NEVER)
		*due_us = next_turn_us(window, channel, now_us);
	return *due_us;
}

/* A pause is part of the cycle, and TI does not say that it gives the comparators back. */
static bool is_blind(const struct device *dev)
{
	return dev->core.balancer.running || dev->core.balancer.switches ||
	       has_bits(dev, DIAG_CTRL2, AUX_CELL_SEL_EN);
}

static uint64_t compare_cells(struct device *dev)
{
	struct window *window = &dev->core.ovuv;
	uint64_t now_us = dev->emu->now_us;
	uint64_t due_us = NEVER;
	bool moving = dev->pins.drifting || now_us < dev->pins.recovered_us;

	if (is_blind(dev)) {
		forget(window);
		return NEVER;
	}
	for (unsigned cell = 0; cell < CHANNELS; cell++) {
		if (!(window->channels & BIT(cell)))
			continue;

		double mv = sensed_mv(dev, cell, now_us);

		due_us = min_u64(due_us, look(window, cell, mv, VOLTAGE_HYSTERESIS_MV, moving, now_us));
	}
	if (window->above | window->below) {
		bq79606a_emu_latch(dev, OV_FAULT, window->above);
		bq79606a_emu_latch(dev, UV_FAULT, window->below);
	}
	return due_us;
}

static uint64_t compare_gpios(struct device *dev)
{
	struct window *window = &dev->core.otut;
	uint64_t now_us = dev->emu->now_us;
	uint64_t due_us = NEVER;

	if (!bq79606a_emu_tsref_settled(dev)) {
		forget(window);
		bq79606a_emu_latch(dev, UT_FAULT, ALL_CHANNELS);
		bq79606a_emu_latch(dev, OT_FAULT, ALL_CHANNELS);
		return has_bits(dev, CONTROL2, TSREF_EN) ? dev->core.tsref_on_us + TSREF_SETTLE_US : NEVER;
	}
	for (unsigned gpio = 0; gpio < CHANNELS; gpio++) {
		if (!(window->channels & BIT(gpio)))
			continue;

		double percent = bq79606a_emu_gpio_mv(dev, gpio, now_us) * (100 / TSREF_MV);

		due_us =
			min_u64(due_us, look(window, gpio, percent, RATIO_HYSTERESIS_PERCENT, false, now_us));
	}
	bq79606a_emu_latch(dev, UT_FAULT, window->above);
	bq79606a_emu_latch(dev, OT_FAULT, window->below);
	return due_us;
}

void bq79606a_emu_compare(struct device *dev)
{
	uint64_t cells_us = dev->core.ovuv.on ? compare_cells(dev) : NEVER;
	uint64_t gpios_us = dev->core.otut.on ? compare_gpios(dev) : NEVER;

	dev->timers[TIMER_COMPARE] = min_u64(cells_us, gpios_us);
}
