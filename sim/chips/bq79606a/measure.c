/* The cell and auxiliary ADCs. A conversion is worked out only once something depends on it. */
#include "sim/chips/bq79606a/private.h"

#include <math.h>

#define COUNT_MV 0.1907349
#define BAT_COUNT_MV 2.827
#define DIE_COUNT_C 0.02553
#define CELL_SETTLE_US (5 * US_PER_MS)
#define AUX_SWITCH_US 11U
#define UNCORRECTED_GAIN 1.02
#define CELL_CONT BIT(3)

/* Bits of aux_adc.waiting */
enum {
	INPUT_BAT = 0,
	INPUT_GPIO1 = 4,
	INPUT_FIRST_DIAGNOSTIC = 10,
	INPUT_LAST_DIAGNOSTIC = 15,
	INPUT_TSREF = 17,
};

/* TI gives only the longest times. */
static const uint16_t conversion_us[] = { 218, 316, 511, 901 };

static void put_result(struct device *dev, unsigned reg, double counts)
{
	double limited = counts > INT16_MAX ? INT16_MAX : counts > -INT16_MAX ? counts : -INT16_MAX;
	unsigned word = (unsigned)(int)(limited + (limited < 0 ? -0.5 : 0.5));

	dev->core.regs[reg] = (uint8_t)(word >> 8);
	dev->core.regs[reg + 1] = (uint8_t)word;
}

static void blank(struct device *dev, unsigned reg, unsigned count)
{
	for (unsigned i = 0; i < count; i++) {
		dev->core.regs[reg + 2 * i] = 0x80;
		dev->core.regs[reg + 2 * i + 1] = 0x00;
	}
}

static void blank_cells(struct device *dev)
{
	blank(dev, VCELL1_HF, CHANNELS);
	blank(dev, VCELL1H, CHANNELS);
	blank(dev, DIE_TEMP, 1);
}

static void blank_aux(struct device *dev)
{
	blank(dev, AUX_CELL, 1);
	blank(dev, AUX_BAT, 1);
	blank(dev, AUX_GPIO1H, CHANNELS);
	blank(dev, AUX_TSREF, 1);
}

void bq79606a_emu_blank_results(struct device *dev)
{
	blank_cells(dev);
	blank_aux(dev);
}

void bq79606a_emu_stop_adcs(struct device *dev)
{
	struct core *core = &dev->core;

	core->cells.due_us = core->aux.due_us = NEVER;
	core->cells.period_us = 0;
	core->cells.busy = false;
	core->aux.waiting = 0;
}

static uint64_t start_us(const struct device *dev)
{
	return dev->emu->now_us + UINT64_C(5) * (dev->core.regs[ADC_DELAY] & 0x1FU);
}

void bq79606a_emu_start_cells(struct device *dev)
{
	static const uint16_t gap_ms[] = { 0, 1, 5, 10, 50, 100, 500, 1000 };
	struct cell_adc *adc = &dev->core.cells;
	const uint8_t *regs = dev->core.regs;
	bool continuous = regs[CELL_ADC_CONF2] & CELL_CONT;

	/* Continuous conversion keeps the settings that it began with. */
	if (!continuous || !adc->period_us) {
		adc->channels = regs[CELL_ADC_CTRL];
		adc->corner = regs[CELL_ADC_CONF1] & 7U;
		adc->conversion_us = conversion_us[regs[CELL_ADC_CONF1] >> 5 & 3];
		adc->period_us =
			continuous ? adc->conversion_us + gap_ms[regs[CELL_ADC_CONF2] & 7] * US_PER_MS : 0;
	}
	adc->due_us = start_us(dev) + adc->conversion_us;
	adc->count = 0;
	adc->ready = false;
	adc->busy = adc->ever_started = true;
	blank_cells(dev);
}

void bq79606a_emu_start_aux(struct device *dev)
{
	struct aux_adc *adc = &dev->core.aux;
	const uint8_t *regs = dev->core.regs;

	adc->waiting = (unsigned)(regs[AUX_ADC_CTRL1] | regs[AUX_ADC_CTRL2] << 8 | regs[AUX_ADC_CTRL3] << 16);
	adc->slot_us = conversion_us[regs[AUX_ADC_CONF] >> 2 & 3] + AUX_SWITCH_US;
	adc->started_us = start_us(dev);
	adc->done = 0;
	adc->due_us = adc->waiting ? adc->started_us + adc->slot_us : NEVER;
	adc->ready = false;
	blank_aux(dev);
}

/* A channel reads low in proportion to what is left of its wait. */
static double cell_input_mv(const struct device *dev, unsigned cell, uint64_t end_us)
{
	const struct cell_adc *adc = &dev->core.cells;
	uint64_t begin_us = end_us - adc->conversion_us;
	uint64_t settled_us = begin_us - min_u64(begin_us, adc->enabled_us[cell]);
	double mv = sensed_mv(dev, cell, end_us);
	double floor_mv = cell == 0 ? 0 : -2000;

	if (settled_us < CELL_SETTLE_US)
		mv *= (double)settled_us / (double)CELL_SETTLE_US;
	return mv > 5000 ? 5000 : mv < floor_mv ? floor_mv : mv;
}

/* The filter starts from 0 V at a reset. The devices run in step, so one's answer serves the next. */
static double filter_memory(struct decay *last, unsigned corner, uint64_t conversions)
{
	/* exp(-2 pi f 901 us) for the corners from 180.1 Hz to 1.2 Hz */
	static const double per_conversion[] = { 0.3608, 0.6247, 0.7969, 0.8945,
		                                 0.9460, 0.9726, 0.9865, 0.9932 };

	if (last->corner != corner || last->conversions != conversions)
		*last = (struct decay){ corner, conversions,
			                pow(per_conversion[corner], (double)conversions) };
	return last->share;
}

static void convert_cells(struct device *dev)
{
	struct cell_adc *adc = &dev->core.cells;
	uint64_t conversions = adc->period_us ? (dev->emu->now_us - adc->due_us) / adc->period_us + 1 : 1;
	uint64_t end_us = adc->due_us + (conversions - 1) * adc->period_us;
	double memory = filter_memory(&dev->emu->last_decay, adc->corner, conversions);

	adc->due_us = adc->period_us ? end_us + adc->period_us : NEVER;
	if (dev->stuck)
		return;

	bq79606a_emu_drift(dev, end_us);
	for (unsigned cell = 0; cell < CHANNELS; cell++) {
		if (!(adc->channels & BIT(cell)))
			continue;

		double mv = cell_input_mv(dev, cell, end_us);

		adc->filtered_mv[cell] = mv + (adc->filtered_mv[cell] - mv) * memory;
		adc->mv[cell] = mv;
	}
	adc->die_c = dev->emu->die_c;
	adc->count = (unsigned)((adc->count + conversions) & 0x3FFF);
	adc->converted_us = end_us;
	adc->ready = true;
	adc->busy = adc->period_us != 0;
}

static void show_channels(struct device *dev, unsigned reg, const double *mv)
{
	for (unsigned cell = 0; cell < CHANNELS; cell++)
		if (dev->core.cells.channels & BIT(cell))
			put_result(dev, reg + 2 * cell, mv[cell] * (1 / COUNT_MV));
}

void bq79606a_emu_show_cells(struct device *dev, unsigned first, unsigned count)
{
	const struct cell_adc *adc = &dev->core.cells;

	if (!adc->ready)
		return;
	if (overlaps(first, count, VCELL1H, 2 * CHANNELS))
		show_channels(dev, VCELL1H, adc->mv);
	if (overlaps(first, count, VCELL1_HF, 2 * CHANNELS))
		show_channels(dev, VCELL1_HF, adc->filtered_mv);
	if (overlaps(first, count, DIE_TEMP, 2))
		put_result(dev, DIE_TEMP, adc->die_c * (1 / DIE_COUNT_C));
}

static void convert_input(struct device *dev, unsigned input, uint64_t begin_us, uint64_t end_us)
{
	/* Until a cell conversion has been started there is no die temperature to correct with. */
	double gain = dev->core.cells.ever_started ? 1 : UNCORRECTED_GAIN;
	unsigned selected = dev->core.regs[DIAG_CTRL2] & 7U;

	if (input == INPUT_BAT) {
		double mv = 0;

		for (unsigned cell = 0; cell < dev->cells; cell++)
			mv += dev->cell_mv[cell];
		put_result(dev, AUX_BAT, gain * mv / BAT_COUNT_MV);
	} else if (covers(INPUT_GPIO1, CHANNELS, input)) {
		unsigned gpio = input - INPUT_GPIO1;

		if (!has_bits(dev, GPIO_ADC_CONF, BIT(gpio)))
			gain *= 1 + dev->emu->habits.ratiometric_error;
		put_result(dev, AUX_GPIO1H + 2 * gpio,
		           gain * bq79606a_emu_gpio_mv(dev, gpio, begin_us) / COUNT_MV);
		if (gpio == 0)
			dev->core.aux.gpio1_us = end_us;
	} else if (input == INPUT_TSREF) {
		put_result(dev, AUX_TSREF, gain * bq79606a_emu_tsref_mv(dev, begin_us) / COUNT_MV);
	} else if (input >= INPUT_FIRST_DIAGNOSTIC && input <= INPUT_LAST_DIAGNOSTIC &&
	           has_bits(dev, DIAG_CTRL2, AUX_CELL_SEL_EN) && covers(1, CHANNELS, selected)) {
		/* Which diagnostic input is AUX_CELL is not known, so any of them will do. */
		bq79606a_emu_drift(dev, end_us);
		put_result(dev, AUX_CELL, gain * sensed_mv(dev, selected - 1, end_us) / (2 * COUNT_MV));
	}
}

static void convert_aux(struct device *dev)
{
	struct aux_adc *adc = &dev->core.aux;

	if (dev->stuck)
		adc->due_us = NEVER;
	while (adc->waiting && adc->due_us <= dev->emu->now_us) {
		convert_input(dev, (unsigned)__builtin_ctz(adc->waiting), adc->due_us - adc->slot_us,
		              adc->due_us);
		adc->waiting &= adc->waiting - 1;
		adc->ready = !adc->waiting;
		adc->done++;

		/* A slot is half a microsecond shorter than slot_us. */
		adc->due_us =
			adc->ready ? NEVER
				   : adc->started_us + (adc->done + 1) * adc->slot_us - (adc->done + 1) / 2;
	}
}

void bq79606a_emu_catch_up(struct device *dev)
{
	uint64_t now_us = dev->emu->now_us;

	if (dev->core.cells.busy && dev->core.cells.due_us <= now_us)
		convert_cells(dev);
	if (dev->core.aux.waiting)
		convert_aux(dev);
	bq79606a_emu_drift(dev, now_us);
}
