/*
 * Balancing goes in bursts of under a second, on the chips' own timers, so that it ends by itself if bmsd
 * does. Each bleeds a device's odd cells or its even ones, and is paused for every scan. Between two, the
 * comparators can see.
 */
#include "afe/bq79606a/chain.h"

#define TIMER_S 2
#define TIMER_LONGEST_US (2300 * US_PER_MS)
#define SWITCH_US 200
#define PAUSE_TRIES 2
#define ODD_CELLS_MASK 0x15U

void burst_pause(struct chain *chain)
{
	struct replies replies;

	/* A frame may be lost, or lie in an adapter's buffer, so the settling is timed from the base's
	 * answer. */
	for (unsigned i = 0; i < PAUSE_TRIES; i++) {
		replies.from = 0;
		chain_write_all_byte(chain, REG_CB_SW_EN, CB_PAUSE);
		line_read(&chain->line, TO_BASE, 1, REG_CB_SW_EN, 1, &replies);
		if (!(replies.from & ONE(TO_BASE)))
			line_clear(&chain->line);
		else if (replies.data[TO_BASE][0] & CB_PAUSE)
			break;
	}
	line_wait(&chain->line, chain_result_after_us(chain->config->chain.settle_ms));
}

void burst_resume(struct chain *chain)
{
	chain_write_all_byte(chain, REG_CB_SW_EN, 0);
	line_send(&chain->line);
}

/* Returns whether every device has said which of its switches are on. */
static bool look(struct chain *chain)
{
	struct cell_set on = { 0 };
	struct replies replies;

	line_wait(&chain->line, SWITCH_US);
	chain_read(chain, REG_CB_SW_STAT, 1, &replies);
	for (unsigned index = 0; index < chain->layout.devices; index++) {
		const struct device *device = &chain->devices[index];

		for (unsigned i = 0; i < device->cells; i++)
			if (replies.from & ONE(index)
			            ? replies.data[index][0] & BIT(i)
			            : cell_set_has(&chain->burst.on, device->first_cell + i))
				cell_set_add(&on, device->first_cell + i);
	}
	chain->burst.on = on;
	return replies.from == chain_reached(chain);
}

/* The timers at zero, and no pause, which would hide a switch that is still to come on. */
static const uint8_t no_timers[] = {
	CB_IN_SECONDS, CB_IN_SECONDS, CB_IN_SECONDS, CB_IN_SECONDS, CB_IN_SECONDS, CB_IN_SECONDS, 0, 0
};

void burst_order_stop(struct line *line)
{
	line_write(line, TO_ALL, REG_CB_CELL1_CTRL, no_timers, sizeof(no_timers));
	line_write_byte(line, TO_ALL, REG_CONTROL2, CONTROL2_RUNNING | CONTROL2_BAL_GO);
}

void burst_stop(struct chain *chain)
{
	struct burst *burst = &chain->burst;

	chain_write_all(chain, REG_CB_CELL1_CTRL, no_timers, sizeof(no_timers));
	chain_write_all_byte(chain, REG_CONTROL2, CONTROL2_RUNNING | CONTROL2_BAL_GO);

	/* Should only the first have been lost, the second has started the old timers again. */
	bool known = look(chain);
	uint64_t now_us = hal_now_us(chain->hal);
	if (known && cell_set_is_empty(&burst->on))
		*burst = (struct burst){ .stopped_us = now_us };
	else
		*burst = (struct burst){ .on = burst->on,
			                 .ends_us = now_us + TIMER_LONGEST_US,
			                 .stopping = true };
}

static void set_timers(struct chain *chain, unsigned index, const struct cell_set *cells)
{
	struct device *device = &chain->devices[index];
	uint8_t regs[1 + CHANNELS];
	unsigned wanted = 0;

	for (unsigned i = 0; i < device->cells && !device->hot; i++)
		wanted |= cell_set_has(cells, device->first_cell + i) ? BIT(i) : 0;
	if (!wanted)
		return;

	bool has_odd = wanted & ODD_CELLS_MASK, has_even = wanted & ~ODD_CELLS_MASK;
	device->bleeds_even = has_even && !(has_odd && device->bleeds_even);
	wanted &= device->bleeds_even ? ~ODD_CELLS_MASK : ODD_CELLS_MASK;

	regs[0] = CB_IN_SECONDS | (device->bleeds_even ? CB_EVEN_ONLY : 0);
	for (unsigned i = 0; i < CHANNELS; i++)
		regs[1 + i] = CB_IN_SECONDS | (wanted & BIT(i) ? TIMER_S : 0);
	chain_write(chain, index, REG_CB_CONFIG, regs, sizeof(regs));
}

static void start(struct chain *chain, const struct cell_set *cells)
{
	for (unsigned index = 0; index < chain->layout.devices; index++)
		set_timers(chain, index, cells);
	chain_write_all_byte(chain, REG_CONTROL2, CONTROL2_RUNNING | CONTROL2_BAL_GO);
	chain->burst =
		(struct burst){ .asked = *cells, .ends_us = hal_now_us(chain->hal) + TIMER_LONGEST_US };
	look(chain);
}

int chain_set_bleeding(struct afe *afe, const struct cell_set *cells, struct cell_set *bleeding)
{
	struct chain *chain = (struct chain *)afe;
	struct burst *burst = &chain->burst;
	uint64_t now_us = hal_now_us(chain->hal);
	bool running = chain->stage == CHAIN_RUNNING;

	if (burst->ends_us && now_us >= burst->ends_us && !running)
		*burst = (struct burst){ .stopped_us = now_us };
	if (running && burst->ends_us && !burst->stopping && !cell_set_equals(cells, &burst->asked))
		burst_stop(chain);

	/* A device that has been reset has the base's address, and would take the base's timers. */
	if (running && !burst->ends_us && !chain->missing && now_us < chain->visit_us &&
	    !cell_set_is_empty(cells))
		start(chain, cells);

	*bleeding = burst->on;
	return running && burst->stopping && !chain->missing && !cell_set_is_empty(&burst->on) ? -EIO : 0;
}
