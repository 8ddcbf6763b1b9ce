/*
 * The bq769x0 emulator's ADC and coulomb counter.
 *
 * A real group takes its inputs in turn. Here all five are converted at the end of the group's cycle.
 */
#include "sim/chips/bq769x0-private.h"

#include <math.h>

#define ADC_CODE_MAX 0x3DE1
#define SHORTED_INPUT_CODE 5

/* As measured on TI's evaluation board, whose large filter capacitors settle slowly. */
#define OWN_GROUP_BLEED_SHIFT_MV 9.0
#define GROUP_BELOW_BLEED_SHIFT_MV 5.0

#define TEMPS_PERIOD_US (2 * US_PER_S)
#define TS_VOLTS_PER_CODE 382e-6
#define TS_SUPPLY_VOLTS 3.3
#define TS_PULL_UP_OHM 10000.0
#define DIE_VOLTS_AT_25C 1.2
#define DIE_VOLTS_PER_C (-0.0042)

#define CC_UV_PER_CODE 8.44
#define CC_CODE_MAX 32000

static int quantise(double codes, int min, int max)
{
	if (codes >= max)
		return max;
	return codes > min ? (int)lround(codes) : min;
}

static void store_word(struct bq769x0_emu *emu, unsigned high_reg, int code)
{
	emu->regs[high_reg] = (uint8_t)((unsigned)code >> 8);
	emu->regs[high_reg + 1] = (uint8_t)code;
}

void bq769x0_emu_start_adc(struct bq769x0_emu *emu)
{
	/* TI's waits for the first data of each part. They also put each group on a phase of its own. */
	static const unsigned first_data_ms[GROUPS_MAX] = { 250, 400, 800 };

	for (unsigned group = 0; group < GROUPS_MAX; group++) {
		uint64_t wait_us = chip_time_us(emu, first_data_ms[group] * US_PER_MS);

		emu->adc.group_due_us[group] = group < emu->part.groups ? emu->now_us + wait_us : NEVER;
	}
	emu->adc.temps_due_us = emu->now_us + chip_time_us(emu, TEMPS_PERIOD_US);
}

/* The registers keep their last values, which no longer count as true. */
void bq769x0_emu_stop_adc(struct bq769x0_emu *emu)
{
	emu->adc = (struct adc){ .group_due_us = { NEVER, NEVER, NEVER }, .temps_due_us = NEVER };
	bq769x0_emu_restart_delays(emu, OV | UV);
}

/* The error that balancing puts on a group's lowest input. */
static double bleed_shift_mv(const struct bq769x0_emu *emu, unsigned group)
{
	double shift_mv = emu->regs[CELLBAL1 + group] ? OWN_GROUP_BLEED_SHIFT_MV : 0;

	if (group > 0 && has_bits(emu, CELLBAL1 + group - 1, BIT(GROUP_INPUTS - 1)))
		shift_mv += GROUP_BELOW_BLEED_SHIFT_MV;
	return shift_mv;
}

static void convert_group(const struct bq769x0_emu *emu, unsigned group, int ret_codes[GROUP_INPUTS])
{
	unsigned first = group * GROUP_INPUTS;
	int cell = __builtin_popcount(emu->cell_inputs & (BIT(first) - 1));
	double codes_per_mv = 1000.0 / emu->part.gain_uv;

	for (unsigned i = 0; i < GROUP_INPUTS; i++) {
		if (!(emu->cell_inputs & BIT(first + i))) {
			ret_codes[i] = SHORTED_INPUT_CODE;
			continue;
		}

		double mv = emu->inputs.cell_mv[cell++] + (i == 0 ? bleed_shift_mv(emu, group) : 0);
		ret_codes[i] = quantise((mv - emu->part.offset_mv) * codes_per_mv, 0, ADC_CODE_MAX);
	}
}

static void update_bat(struct bq769x0_emu *emu)
{
	int sum = 0;

	for (unsigned input = 0; input < emu->part.groups * GROUP_INPUTS; input++)
		sum += emu->regs[VC1_HI + 2 * input] << 8 | emu->regs[VC1_HI + 2 * input + 1];
	store_word(emu, BAT_HI, sum / 4);
}

/* Under DEVICE_XREADY the voltages read a sixteenth low: believable, and wrong enough to hide a full cell. */
static void publish_group(struct bq769x0_emu *emu, unsigned group, const int codes[GROUP_INPUTS])
{
	bool sound = !has_bits(emu, SYS_STAT, DEVICE_XREADY);
	unsigned first = group * GROUP_INPUTS;
	unsigned inputs = (BIT(GROUP_INPUTS) - 1) << first;

	for (unsigned i = 0; i < GROUP_INPUTS; i++)
		store_word(emu, VC1_HI + 2 * (first + i), sound ? codes[i] : codes[i] - codes[i] / 16);
	emu->adc.true_inputs = sound ? emu->adc.true_inputs | inputs : emu->adc.true_inputs & ~inputs;

	if (group == emu->part.groups - 1)
		update_bat(emu);
}

static void measure_group(struct bq769x0_emu *emu, unsigned group)
{
	int codes[GROUP_INPUTS];

	convert_group(emu, group, codes);
	publish_group(emu, group, codes);
	bq769x0_emu_judge_group(emu, group, codes);
	emu->adc.group_due_us[group] += chip_time_us(emu, CYCLE_US);
}

static double ts_volts(const struct bq769x0_emu *emu, unsigned group)
{
	double ohm = emu->inputs.thermistor_ohm[group];

	if (!has_bits(emu, SYS_CTRL1, TEMP_SEL))
		return DIE_VOLTS_AT_25C + DIE_VOLTS_PER_C * (emu->inputs.die_c - 25);
	if (isinf(ohm) || (group == 0 && emu->inputs.boot_high))
		return TS_SUPPLY_VOLTS;
	return TS_SUPPLY_VOLTS * ohm / (ohm + TS_PULL_UP_OHM);
}

static void measure_temperatures(struct bq769x0_emu *emu)
{
	for (unsigned group = 0; group < emu->part.groups; group++) {
		int code = quantise(ts_volts(emu, group) / TS_VOLTS_PER_CODE, 0, ADC_CODE_MAX);

		store_word(emu, TS1_HI + 2 * group, code);
	}
	emu->adc.ts1_is_thermistor = has_bits(emu, SYS_CTRL1, TEMP_SEL) && !emu->inputs.boot_high;
	emu->adc.temps_due_us += chip_time_us(emu, TEMPS_PERIOD_US);
}

void bq769x0_emu_open_cc_window(struct bq769x0_emu *emu)
{
	emu->cc.opened_us = emu->now_us;
	emu->cc.due_us = emu->now_us + chip_time_us(emu, CYCLE_US);
	emu->cc.summed_to_us = emu->now_us;
	emu->cc.sum_uv_us = 0;
}

void bq769x0_emu_sum_shunt(struct bq769x0_emu *emu)
{
	emu->cc.sum_uv_us += emu->inputs.shunt_uv * (double)(emu->now_us - emu->cc.summed_to_us);
	emu->cc.summed_to_us = emu->now_us;
}

static void close_cc_window(struct bq769x0_emu *emu)
{
	bq769x0_emu_sum_shunt(emu);
	if (!emu->habits.cc_frozen) {
		double mean_uv = emu->cc.sum_uv_us / (double)(emu->now_us - emu->cc.opened_us);

		store_word(emu, CC_HI, quantise(mean_uv / CC_UV_PER_CODE, -CC_CODE_MAX, CC_CODE_MAX));
		set_bits(emu, SYS_STAT, CC_READY);
		emu->cc.unread = true;
	}

	clear_bits(emu, SYS_CTRL2, CC_ONESHOT);
	if (has_bits(emu, SYS_CTRL2, CC_EN))
		bq769x0_emu_open_cc_window(emu);
	else
		emu->cc.due_us = NEVER;
}

void bq769x0_emu_measure(struct bq769x0_emu *emu)
{
	for (unsigned group = 0; group < emu->part.groups; group++)
		if (emu->adc.group_due_us[group] <= emu->now_us)
			measure_group(emu, group);
	if (emu->adc.temps_due_us <= emu->now_us)
		measure_temperatures(emu);
	if (emu->cc.due_us <= emu->now_us)
		close_cc_window(emu);
}

uint64_t bq769x0_emu_next_measurement_us(const struct bq769x0_emu *emu)
{
	uint64_t due_us = earlier(emu->adc.temps_due_us, emu->cc.due_us);

	for (unsigned group = 0; group < GROUPS_MAX; group++)
		due_us = earlier(due_us, emu->adc.group_due_us[group]);
	return due_us;
}
