/* The BQ79606A emulator's life cycle, time, inputs and pins. */
#include "sim/chips/bq79606a/private.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define PACK_CELLS_MAX (sizeof(((struct bq79606a_emu_inputs *)NULL)->cell_mv) / sizeof(double))
#define POWER_UP_US (4 * US_PER_MS)

static bool part_exists(const struct bq79606a_emu_part *part)
{
	unsigned total = 0;

	if (part->devices < 1 || part->devices > BQ79606A_EMU_DEVICES_MAX)
		return false;
	for (unsigned i = 0; i < part->devices; i++) {
		bool bridge = i == 0 && part->cells[i] == 0;

		if (!bridge && (part->cells[i] < 3 || part->cells[i] > CHANNELS))
			return false;
		total += part->cells[i];
	}
	return total <= PACK_CELLS_MAX && part->pull_up_ohm >= 0;
}

struct bq79606a_emu *bq79606a_emu_new(const struct bq79606a_emu_part *part)
{
	if (!part_exists(part))
		return NULL;

	struct bq79606a_emu *emu = calloc(1, sizeof(*emu));
	if (!emu)
		return NULL;

	emu->part = *part;
	emu->pin_due_us = NEVER;
	bq79606a_emu_make_crc_table(emu);
	for (unsigned i = 0; i < part->devices; i++) {
		struct device *dev = &emu->devices[i];

		dev->emu = emu;
		dev->index = i;
		dev->cells = part->cells[i];
		dev->timers[TIMER_TONE] = NEVER;
		for (unsigned gpio = 0; gpio < CHANNELS; gpio++)
			dev->thermistor_ohm[gpio] = INFINITY;
		bq79606a_emu_shut_down(dev);
	}
	bq79606a_emu_settle(emu);
	return emu;
}

void bq79606a_emu_free(struct bq79606a_emu *emu)
{
	free(emu);
}

struct bq79606a_emu_habits *bq79606a_emu_habits(struct bq79606a_emu *emu)
{
	return &emu->habits;
}

void bq79606a_emu_judge(struct device *dev)
{
	if (!is_running(dev))
		return;
	if (dev->emu->die_c >= TSD_C) {
		dev->overheated = true;
		bq79606a_emu_shut_down(dev);
		return;
	}
	if (dev->emu->die_c >= TWARN_C)
		bq79606a_emu_latch(dev, SYS_FAULT1, TWARN);

	/* Balancing blinds a comparator, and a comparator's fault may stop balancing. */
	bq79606a_emu_balance(dev);
	bq79606a_emu_compare(dev);
	if (dev->core.balancer.running && dev->core.regs[FAULT_SUMMARY]) {
		bq79606a_emu_balance(dev);
		bq79606a_emu_compare(dev);
	}
}

void bq79606a_emu_settle(struct bq79606a_emu *emu)
{
	uint64_t due_us = emu->pin_due_us;

	for (unsigned i = 0; i < emu->part.devices; i++) {
		struct device *dev = &emu->devices[i];

		if (emu->fault_wire_stale)
			bq79606a_emu_listen_to_fault_wire(dev);
		for (unsigned timer = 0; timer < TIMER_COUNT; timer++)
			due_us = min_u64(due_us, dev->timers[timer]);
	}
	emu->fault_wire_stale = false;
	emu->due_us = due_us;
}

static void take_habits(struct device *dev)
{
	struct bq79606a_emu *emu = dev->emu;
	bool dead = emu->habits.dead[dev->index];
	bool cut = emu->habits.cut[dev->index];

	if (dead != dev->dead) {
		bq79606a_emu_shut_down(dev);
		dev->powered_us = emu->now_us + POWER_UP_US;
		dev->overheated = dev->shut_by_pin = dev->comh_rx_off = false;
	}
	if (cut != dev->cut)
		emu->fault_wire_stale = true;
	dev->dead = dead;
	dev->cut = cut;
	dev->stuck = emu->habits.adc_stuck[dev->index];
}

static bool same_values(const double *a, const double *b, unsigned count)
{
	for (unsigned i = 0; i < count; i++)
		if (a[i] != b[i])
			return false;
	return true;
}

static bool is_unchanged(const struct device *dev, const double *cell_mv, const double *thermistor_ohm)
{
	const struct bq79606a_emu_habits *habits = &dev->emu->habits;
	unsigned i = dev->index;

	return same_values(dev->cell_mv, cell_mv, dev->cells) &&
	       same_values(dev->thermistor_ohm, thermistor_ohm, CHANNELS) && dev->dead == habits->dead[i] &&
	       dev->cut == habits->cut[i] && dev->stuck == habits->adc_stuck[i] &&
	       dev->pins.open == (habits->open_pins[i] & fitted_pins(dev));
}

void bq79606a_emu_set_inputs(struct bq79606a_emu *emu, const struct bq79606a_emu_inputs *inputs)
{
	bool all_change = inputs->die_c != emu->die_c || inputs->bleed_drop_mv != emu->bleed_drop_mv;
	bool changed = false;
	unsigned first_cell = 0;

	for (unsigned i = 0; all_change && i < emu->part.devices; i++)
		bq79606a_emu_catch_up(&emu->devices[i]);
	emu->die_c = inputs->die_c;
	emu->bleed_drop_mv = inputs->bleed_drop_mv;

	for (unsigned i = 0; i < emu->part.devices; i++) {
		struct device *dev = &emu->devices[i];
		const double *cell_mv = inputs->cell_mv + first_cell;

		first_cell += dev->cells;
		if (!all_change && is_unchanged(dev, cell_mv, inputs->thermistor_ohm[i]))
			continue;
		bq79606a_emu_catch_up(dev);
		take_habits(dev);
		bq79606a_emu_connect_cells(dev, cell_mv, emu->habits.open_pins[i]);
		memcpy(dev->thermistor_ohm, inputs->thermistor_ohm[i], sizeof(dev->thermistor_ohm));
		bq79606a_emu_judge(dev);
		changed = true;
	}
	if (changed)
		bq79606a_emu_settle(emu);
}

static void fire(struct device *dev, enum timer timer)
{
	dev->timers[timer] = NEVER;
	bq79606a_emu_catch_up(dev);
	switch (timer) {
	case TIMER_TONE:
		bq79606a_emu_hear_tone(dev, dev->tone, dev->tone_port);
		break;
	case TIMER_READY:
		bq79606a_emu_become_ready(dev);
		break;
	case TIMER_POWER_DOWN:
		bq79606a_emu_power_down(dev);
		break;
	case TIMER_SHORT:
		bq79606a_emu_latch(dev, SYS_FAULT1, CTS);
		break;
	case TIMER_LONG:
		bq79606a_emu_shut_down(dev);
		break;
	case TIMER_CRC:
		bq79606a_emu_check_settings(dev);
		break;
	case TIMER_FAULT_TONE:
		bq79606a_emu_latch(dev, TONE_FAULT, FF_REC);
		break;
	case TIMER_HEARTBEAT:
		bq79606a_emu_latch(dev, TONE_FAULT, HB_FAIL);
		break;
	default: /* the comparators and the balancer see for themselves what is due */
		break;
	}
	bq79606a_emu_judge(dev);
}

static void fire_timers(struct bq79606a_emu *emu)
{
	if (emu->pin_due_us <= emu->now_us)
		bq79606a_emu_pin_due(emu);
	for (unsigned i = 0; i < emu->part.devices; i++)
		for (enum timer timer = 0; timer < TIMER_COUNT; timer++)
			if (emu->devices[i].timers[timer] <= emu->now_us)
				fire(&emu->devices[i], timer);
	bq79606a_emu_settle(emu);
}

void bq79606a_emu_advance(struct bq79606a_emu *emu, uint64_t now_us)
{
	const struct uart *uart = &emu->uart;

	for (;;) {
		uint64_t byte_us = uart->sent_count ? uart->sent[uart->first_sent].end_us : NEVER;
		uint64_t next_us = min_u64(emu->due_us, byte_us);

		if (next_us > now_us || next_us == NEVER)
			break;
		emu->now_us = max_u64(emu->now_us, next_us);
		if (emu->due_us <= byte_us)
			fire_timers(emu);
		else
			bq79606a_emu_take_byte(emu);
	}
	emu->now_us = max_u64(emu->now_us, now_us);
}

uint64_t bq79606a_emu_next_event_us(const struct bq79606a_emu *emu)
{
	return min_u64(emu->due_us, bq79606a_emu_next_command_us(emu));
}

bool bq79606a_emu_nfault_low(const struct bq79606a_emu *emu)
{
	const struct device *base = &emu->devices[0];

	return is_running(base) && has_bits(base, COMM_CTRL, NFAULT_EN) && base->core.regs[FAULT_SUMMARY];
}

uint8_t bq79606a_emu_bleeding(const struct bq79606a_emu *emu, unsigned device)
{
	if (device >= emu->part.devices)
		return 0;

	const struct device *dev = &emu->devices[device];

	return (uint8_t)(dev->core.balancer.switches & fitted_cells(dev));
}
