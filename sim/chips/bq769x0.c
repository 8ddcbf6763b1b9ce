/* The bq769x0 emulator's life cycle, time and pins. */
#include "sim/chips/bq769x0-private.h"

#include <stdlib.h>

#define GAIN_MAX_UV 396
#define SURE_BOOT_PULSE_US (2 * US_PER_MS)
#define SHORTEST_BOOT_PULSE_US UINT64_C(10)
#define BOOT_US (10 * US_PER_MS)
#define SHUTDOWN_US (125 * US_PER_MS)

static int clamp(int value, int min, int max)
{
	if (value < min)
		return min;
	return value > max ? max : value;
}

static bool part_exists(const struct bq769x0_emu_part *part)
{
	if (part->groups < 1 || part->groups > GROUPS_MAX)
		return false;
	if (part->cells < 3 * part->groups || part->cells > GROUP_INPUTS * part->groups)
		return false;
	if (part->address != 0x08 && part->address != 0x18)
		return false;
	return part->gain_uv >= GAIN_MIN_UV && part->gain_uv <= GAIN_MAX_UV && part->offset_mv >= INT8_MIN &&
	       part->offset_mv <= INT8_MAX;
}

/* Cells are dealt evenly, lowest group first. A short group gives up its fourth input, then its third. */
static unsigned wire_cells(const struct bq769x0_emu_part *part)
{
	static const unsigned inputs_for_cells[] = { [3] = 0x13, [4] = 0x17, [5] = 0x1F };
	unsigned inputs = 0;

	for (unsigned group = 0; group < part->groups; group++) {
		unsigned cells = part->cells / part->groups + (group < part->cells % part->groups ? 1 : 0);

		inputs |= inputs_for_cells[cells] << (group * GROUP_INPUTS);
	}
	return inputs;
}

struct bq769x0_emu *bq769x0_emu_new(const struct bq769x0_emu_part *part)
{
	if (!part_exists(part))
		return NULL;

	struct bq769x0_emu *emu = calloc(1, sizeof(*emu));
	if (!emu)
		return NULL;

	emu->part = *part;
	emu->cell_inputs = wire_cells(part);
	bq769x0_emu_power_cycle(emu);
	return emu;
}

void bq769x0_emu_free(struct bq769x0_emu *emu)
{
	free(emu);
}

struct bq769x0_emu_habits *bq769x0_emu_habits(struct bq769x0_emu *emu)
{
	return &emu->habits;
}

void bq769x0_emu_set_trim(struct bq769x0_emu *emu, int gain_uv, int offset_mv)
{
	emu->part.gain_uv = clamp(gain_uv, GAIN_MIN_UV, GAIN_MAX_UV);
	emu->part.offset_mv = clamp(offset_mv, INT8_MIN, INT8_MAX);
}

void bq769x0_emu_settle(struct bq769x0_emu *emu)
{
	if (!emu->awake) {
		emu->due_us = emu->boot_due_us;
		return;
	}
	bq769x0_emu_judge_inputs(emu);
	emu->due_us = earlier(bq769x0_emu_next_measurement_us(emu), bq769x0_emu_next_current_trip_us(emu));
}

void bq769x0_emu_power_cycle(struct bq769x0_emu *emu)
{
	emu->awake = false;
	emu->boot_due_us = NEVER;
	emu->answers_from_us = NEVER;
	emu->shutdown_ends_us = 0;
	emu->cc = (struct coulomb_counter){ .due_us = NEVER };
	emu->protection = (struct protection){ .ocd_since_us = NEVER, .scd_since_us = NEVER };
	emu->host = (struct host_record){ 0 };
	bq769x0_emu_stop_adc(emu);
	bq769x0_emu_reset_registers(emu);
	bq769x0_emu_settle(emu);
}

void bq769x0_emu_enter_ship(struct bq769x0_emu *emu)
{
	bq769x0_emu_power_cycle(emu);
	emu->shutdown_ends_us = emu->now_us + SHUTDOWN_US;
}

void bq769x0_emu_boot(struct bq769x0_emu *emu)
{
	if (emu->awake)
		return;

	emu->awake = true;
	emu->boot_due_us = NEVER;
	emu->answers_from_us = emu->now_us + BOOT_US;
	if (emu->habits.adc_on_at_boot)
		bq769x0_emu_write(emu, SYS_CTRL1, ADC_EN);
	if (emu->now_us < emu->shutdown_ends_us)
		bq769x0_emu_latch(emu, DEVICE_XREADY);
	bq769x0_emu_settle(emu);
}

void bq769x0_emu_raise_xready(struct bq769x0_emu *emu)
{
	if (emu->awake)
		bq769x0_emu_latch(emu, DEVICE_XREADY);
}

/* Only an edge counts: a pin that was already high when the chip went to SHIP wakes nothing. */
static void watch_boot_pin(struct bq769x0_emu *emu, bool high)
{
	uint64_t pulse_us = emu->habits.boots_on_short_pulse ? SHORTEST_BOOT_PULSE_US : SURE_BOOT_PULSE_US;

	if (!high)
		emu->boot_due_us = NEVER;
	else if (!emu->inputs.boot_high)
		emu->boot_due_us = emu->now_us + pulse_us;
}

void bq769x0_emu_set_inputs(struct bq769x0_emu *emu, const struct bq769x0_emu_inputs *inputs)
{
	if (emu->awake)
		bq769x0_emu_sum_shunt(emu);
	else
		watch_boot_pin(emu, inputs->boot_high);
	emu->inputs = *inputs;
	bq769x0_emu_settle(emu);
}

void bq769x0_emu_advance(struct bq769x0_emu *emu, uint64_t now_us)
{
	while (emu->due_us <= now_us && emu->due_us != NEVER) {
		emu->now_us = emu->due_us;
		if (emu->awake)
			bq769x0_emu_measure(emu);
		else
			bq769x0_emu_boot(emu);
		bq769x0_emu_settle(emu);
	}
	if (now_us > emu->now_us)
		emu->now_us = now_us;
}

uint64_t bq769x0_emu_next_event_us(const struct bq769x0_emu *emu)
{
	if (!emu->awake)
		return emu->boot_due_us;

	uint64_t trip_us =
		earlier(bq769x0_emu_next_current_trip_us(emu), bq769x0_emu_earliest_voltage_trip_us(emu));

	/* CC_READY moves ALERT only if nothing holds it high already. */
	return emu->regs[SYS_STAT] ? trip_us : earlier(trip_us, emu->cc.due_us);
}

static unsigned cells_on_inputs(const struct bq769x0_emu *emu, unsigned inputs)
{
	unsigned cells = 0;
	unsigned cell = 0;

	for (unsigned input = 0; inputs >> input; input++) {
		if (!(emu->cell_inputs & BIT(input)))
			continue;
		if (inputs & BIT(input))
			cells |= BIT(cell);
		cell++;
	}
	return cells;
}

struct bq769x0_emu_pins bq769x0_emu_pins(const struct bq769x0_emu *emu)
{
	unsigned bleeding = 0;

	for (unsigned group = 0; group < emu->part.groups; group++)
		bleeding |= (unsigned)emu->regs[CELLBAL1 + group] << (group * GROUP_INPUTS);

	return (struct bq769x0_emu_pins){
		.awake = emu->awake,
		.chg = emu->protection.gates & CHG_ON,
		.dsg = emu->protection.gates & DSG_ON,
		.alert = emu->regs[SYS_STAT] || emu->inputs.alert_driven,
		.bleeding_cells = (uint16_t)cells_on_inputs(emu, bleeding),
		.bleeding_inputs = (uint16_t)bleeding,
	};
}
