/* The voltages on one device's pins: sense wires with their sinks, TSREF and the thermistor dividers. */
#include "sim/chips/bq79606a/private.h"

#define DRIFT_MV_PER_US 0.085
#define SINK_SHIFT_MV 15.0
#define RECOVERY_US US_PER_MS
#define WEAK_PULL_OHM 120e3 /* the strong end of its range */
#define VIO_MV 3300.0

/* GPIOn_CONF */
#define GPIO_INPUT BIT(5)
enum {
	PULL_UP = 2,
	PULL_DOWN = 4,
	PUSH_PULL = 5,
};

/* The source lifts pin 0 as far as pin 1; a sink lowers any other as far as the pin below. */
static double drift_limit_mv(const struct device *dev, unsigned pin)
{
	const double *offset_mv = dev->pins.offset_mv;

	return pin == 0 ? offset_mv[1] + dev->cell_mv[0] : offset_mv[pin - 1] - dev->cell_mv[pin - 1];
}

void bq79606a_emu_drift(struct device *dev, uint64_t to_us)
{
	struct pins *pins = &dev->pins;
	unsigned loose = pins->open & pins->pulled;
	uint64_t from_us = pins->drifted_to_us;

	if (to_us < from_us)
		return;
	pins->drifted_to_us = to_us;
	pins->drifting = false;
	if (!loose)
		return;

	double step_mv = (double)(to_us - from_us) * DRIFT_MV_PER_US;

	for (unsigned pin = 0; pin <= dev->cells; pin++) {
		if (!(loose & BIT(pin)))
			continue;

		double limit_mv = drift_limit_mv(dev, pin);
		double moved_mv = pins->offset_mv[pin] + (pin == 0 ? step_mv : -step_mv);
		bool has_room = pin == 0 ? moved_mv < limit_mv : moved_mv > limit_mv;

		pins->offset_mv[pin] = has_room ? moved_mv : limit_mv;
		pins->drifting |= has_room;
	}
}

/* The VC and CB pins of a cell terminal hang on the same wire, so either's sink moves it. */
void bq79606a_emu_update_sinks(struct device *dev)
{
	struct pins *pins = &dev->pins;
	uint64_t now_us = dev->emu->now_us;
	unsigned pulled = dev->core.regs[VC_CS_CTRL] | dev->core.regs[CB_CS_CTRL];

	if (pins->pulled & ~pulled) {
		pins->recovering = pins->pulled | (now_us < pins->recovered_us ? pins->recovering : 0);
		pins->recovered_us = now_us + RECOVERY_US;
	}
	pins->pulled = pulled;
	bq79606a_emu_drift(dev, now_us);
}

/* The capacitors on both sides of an open pin share any change; at either end of the device one holds. */
static void hold_pin(struct device *dev, unsigned pin, const double *cell_mv)
{
	double below_mv = pin > 0 ? cell_mv[pin - 1] - dev->cell_mv[pin - 1] : 0;
	double above_mv = pin < dev->cells ? cell_mv[pin] - dev->cell_mv[pin] : 0;

	dev->pins.offset_mv[pin] += (above_mv - below_mv) / (pin > 0 && pin < dev->cells ? 2 : 1);
}

void bq79606a_emu_connect_cells(struct device *dev, const double *cell_mv, unsigned open_pins)
{
	struct pins *pins = &dev->pins;
	unsigned open = open_pins & fitted_pins(dev);

	for (unsigned pin = 0; pins->open && pin <= dev->cells; pin++) {
		if (pins->open & open & BIT(pin))
			hold_pin(dev, pin, cell_mv);
		else
			pins->offset_mv[pin] = 0;
	}
	pins->open = open;
	for (unsigned cell = 0; cell < dev->cells; cell++)
		dev->cell_mv[cell] = cell_mv[cell];
	bq79606a_emu_drift(dev, dev->emu->now_us);
}

static double pin_error_mv(const struct pins *pins, unsigned pin, unsigned shifted)
{
	if (pins->open & BIT(pin))
		return pins->offset_mv[pin];
	if (shifted & BIT(pin))
		return pin == 0 ? SINK_SHIFT_MV : -SINK_SHIFT_MV;
	return 0;
}

double bq79606a_emu_disturbance_mv(const struct device *dev, unsigned cell, uint64_t at_us)
{
	const struct pins *pins = &dev->pins;
	unsigned shifted = pins->pulled | (at_us < pins->recovered_us ? pins->recovering : 0);
	unsigned switches = dev->core.balancer.switches & fitted_cells(dev);
	unsigned neighbours = (switches << 1 >> cell & 1) + (switches >> 1 >> cell & 1);

	if (cell >= dev->cells)
		return 0;
	return pin_error_mv(pins, cell + 1, shifted) - pin_error_mv(pins, cell, shifted) +
	       dev->emu->bleed_drop_mv * (neighbours / 2.0 - (switches >> cell & 1));
}

bool bq79606a_emu_tsref_settled(const struct device *dev)
{
	return has_bits(dev, CONTROL2, TSREF_EN) &&
	       dev->emu->now_us >= dev->core.tsref_on_us + TSREF_SETTLE_US;
}

/* A ramp over the whole of the wait, so that any haste shows. */
double bq79606a_emu_tsref_mv(const struct device *dev, uint64_t at_us)
{
	uint64_t on_us = dev->core.tsref_on_us;

	if (!has_bits(dev, CONTROL2, TSREF_EN) || at_us < on_us)
		return 0;
	if (at_us - on_us >= TSREF_SETTLE_US)
		return TSREF_MV;
	return TSREF_MV * (double)(at_us - on_us) / (double)TSREF_SETTLE_US;
}

double bq79606a_emu_gpio_mv(const struct device *dev, unsigned gpio, uint64_t at_us)
{
	unsigned conf = dev->core.regs[GPIO1_CONF + gpio];
	unsigned pull = conf >> 2 & 7;
	double pull_up_ohm = dev->emu->part.pull_up_ohm;

	if (!(conf & GPIO_INPUT) || pull == PUSH_PULL || dev->thermistor_ohm[gpio] <= 0)
		return 0;

	double to_tsref = pull_up_ohm > 0 ? 1 / pull_up_ohm : 0;
	double to_vio = pull == PULL_UP ? 1 / WEAK_PULL_OHM : 0;
	double to_ground = 1 / dev->thermistor_ohm[gpio] + (pull == PULL_DOWN ? 1 / WEAK_PULL_OHM : 0);
	double siemens = to_tsref + to_vio + to_ground;

	return siemens > 0 ? (bq79606a_emu_tsref_mv(dev, at_us) * to_tsref + VIO_MV * to_vio) / siemens : 0;
}
