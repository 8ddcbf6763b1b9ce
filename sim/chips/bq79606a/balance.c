/* The bleed switches: timed cycles and manual mode. */
#include "sim/chips/bq79606a/private.h"

#include <math.h>

#define ODD_BANK 0x15U
#define EVEN_BANK 0x2AU
#define DRIFT_LOOK_US US_PER_MS

/* CB_CONFIG and CB_CELLn_CTRL */
#define IN_SECONDS BIT(7)
#define FLTSTOP BIT(2)
#define BOTH_BANKS BIT(1)
#define EVEN_FIRST BIT(0)

/* CB_DONE_THRESH */
#define THRESHOLD_ON BIT(6)

/* CB_SW_EN */
#define SW_EN BIT(7)
#define CB_PAUSE BIT(6)

/* CB_DONE */
#define ABORTFLT BIT(6)

/* Each register goes by its own unit, so a mismatch is wrong by a factor of 60. */
static uint64_t span_us(const struct device *dev, unsigned reg, unsigned units)
{
	uint64_t nominal_us = units * (has_bits(dev, reg, IN_SECONDS) ? US_PER_S : US_PER_MIN);

	return dev->emu->habits.slow ? nominal_us * 1115 / 1000 : nominal_us;
}

void bq79606a_emu_start_balancing(struct device *dev)
{
	struct balancer *balancer = &dev->core.balancer;
	const uint8_t *regs = dev->core.regs;
	double floor_mv = 2800 + 25.0 * (double)min_u64(regs[CB_DONE_THRESH] & 0x3FU, 60);

	balancer->config = regs[CB_CONFIG];
	balancer->bank = balancer->config & EVEN_FIRST ? EVEN_BANK : ODD_BANK;
	balancer->waiting = balancer->config & BOTH_BANKS ? ALL_CHANNELS : balancer->bank;
	balancer->floor_mv = regs[CB_DONE_THRESH] & THRESHOLD_ON ? floor_mv : -INFINITY;
	balancer->duty_us = span_us(dev, CB_CONFIG, 2 * (balancer->config >> 3 & 0x0F));
	balancer->duty_left_us = balancer->duty_us;
	for (unsigned cell = 0; cell < CHANNELS; cell++)
		balancer->left_us[cell] =
			span_us(dev, CB_CELL1_CTRL + cell, regs[CB_CELL1_CTRL + cell] & 0x7FU);

	balancer->counted_to_us = dev->emu->now_us;
	balancer->running = true;
	balancer->finished = false;
	dev->core.regs[CB_DONE] = 0;
}

static void count_down(struct balancer *balancer, uint64_t now_us)
{
	uint64_t spent_us = now_us - balancer->counted_to_us;

	balancer->counted_to_us = now_us;
	if (!balancer->running || balancer->paused)
		return;
	for (unsigned cell = 0; cell < CHANNELS; cell++)
		if (balancer->bank & BIT(cell))
			balancer->left_us[cell] -= min_u64(balancer->left_us[cell], spent_us);
	balancer->duty_left_us -= min_u64(balancer->duty_left_us, spent_us);
}

void bq79606a_emu_write_switches(struct device *dev, unsigned before)
{
	struct balancer *balancer = &dev->core.balancer;
	unsigned value = dev->core.regs[CB_SW_EN];
	unsigned chosen = value & ALL_CHANNELS;

	count_down(balancer, dev->emu->now_us);
	balancer->paused = value & CB_PAUSE;
	if (!balancer->paused)
		balancer->manual_in_pause = false;

	if (!(value & SW_EN)) {
		balancer->manual = 0;
	} else if (!(before & SW_EN)) {
		bool ignored = balancer->running && !balancer->paused;

		balancer->manual = ignored || (chosen & chosen >> 1) ? 0 : chosen;
		balancer->manual_in_pause = balancer->paused;
	}
}

static void end_cells(struct device *dev, unsigned cells)
{
	set_bits(dev, CB_DONE, cells & dev->core.balancer.waiting);
	dev->core.balancer.waiting &= ~cells;
}

static unsigned timed_out(const struct balancer *balancer)
{
	unsigned cells = 0;

	for (unsigned cell = 0; cell < CHANNELS; cell++)
		if (balancer->left_us[cell] == 0)
			cells |= BIT(cell);
	return cells;
}

/* The threshold sees the drop in the sense wires, so a cell ends early by that much. */
static void close_bank(struct device *dev)
{
	struct balancer *balancer = &dev->core.balancer;
	unsigned low = 0;

	balancer->switches = balancer->waiting & balancer->bank;
	for (unsigned cell = 0; cell < CHANNELS; cell++)
		if ((balancer->switches & BIT(cell)) &&
		    sensed_mv(dev, cell, dev->emu->now_us) <= balancer->floor_mv)
			low |= BIT(cell);
	end_cells(dev, low);
	balancer->switches &= ~low;
}

static void swap_banks(struct balancer *balancer)
{
	balancer->bank ^= ALL_CHANNELS;
	balancer->duty_left_us = balancer->duty_us;
}

static bool takes_turns(const struct balancer *balancer)
{
	return balancer->duty_us && (balancer->waiting & ~balancer->bank);
}

static void run_cycle(struct device *dev)
{
	struct balancer *balancer = &dev->core.balancer;

	if ((balancer->config & FLTSTOP) && dev->core.regs[FAULT_SUMMARY] && balancer->waiting) {
		set_bits(dev, CB_DONE, ABORTFLT);
		balancer->waiting = 0;
	}
	if (takes_turns(balancer) && balancer->duty_left_us == 0)
		swap_banks(balancer);
	close_bank(dev);
	while (balancer->waiting && !balancer->switches) {
		swap_banks(balancer);
		close_bank(dev);
	}
}

static uint64_t next_change_us(const struct device *dev)
{
	const struct balancer *balancer = &dev->core.balancer;
	uint64_t left_us = takes_turns(balancer) ? balancer->duty_left_us : NEVER;

	if (dev->pins.drifting)
		left_us = min_u64(left_us, DRIFT_LOOK_US);
	for (unsigned cell = 0; cell < CHANNELS; cell++)
		if (balancer->switches & BIT(cell))
			left_us = min_u64(left_us, balancer->left_us[cell]);
	return dev->emu->now_us + left_us;
}

void bq79606a_emu_balance(struct device *dev)
{
	struct balancer *balancer = &dev->core.balancer;

	if (balancer->running) {
		count_down(balancer, dev->emu->now_us);
		end_cells(dev, timed_out(balancer));
		if (!balancer->paused)
			run_cycle(dev);

		/* An aborted cycle reads as done too; only ABORTFLT tells them apart. */
		balancer->running = balancer->waiting != 0;
		balancer->finished = !balancer->running;
	}
	if (balancer->running && !balancer->paused) {
		dev->timers[TIMER_BALANCE] = next_change_us(dev);
	} else {
		dev->timers[TIMER_BALANCE] = NEVER;
		balancer->switches = !balancer->paused || balancer->manual_in_pause ? balancer->manual : 0;
	}
}
