/* Power states, the WAKEUP pin, the tones that carry a wake along the chain, and the time-outs. */
#include "sim/chips/bq79606a/private.h"

#include <string.h>

#define WAKE_HIGH_US UINT64_C(30)
#define COLD_START_US UINT64_C(4400)
#define SLOW_COLD_START_US UINT64_C(7000)
#define WARM_START_US UINT64_C(500)
#define ROUSE_US UINT64_C(170)
#define HOP_US UINT64_C(220)

void bq79606a_emu_shut_down(struct device *dev)
{
	bq79606a_emu_drift(dev, dev->emu->now_us);
	memset(&dev->core, 0, sizeof(dev->core));
	bq79606a_emu_stop_adcs(dev);
	bq79606a_emu_update_sinks(dev);
	dev->core.fault_input = (struct fault_input){ NEVER, NEVER, NEVER };
	for (enum timer timer = 0; timer < TIMER_COUNT; timer++)
		if (timer != TIMER_TONE) /* which is still on the cable */
			dev->timers[timer] = NEVER;

	dev->power = SHUTDOWN;
	dev->relays = false;
	dev->emu->fault_wire_stale = true;
	if (dev->index == 0)
		bq79606a_emu_reset_uart(dev->emu);
}

static void reset(struct device *dev, uint64_t ready_us)
{
	bq79606a_emu_shut_down(dev);
	dev->power = STARTING;
	dev->timers[TIMER_READY] = ready_us;

	/* TI names one cure for the receiver, so a further wake is none. */
	if (dev->comh_rx_claimed)
		dev->comh_rx_off = false;

	bq79606a_emu_load_otp(dev);
	bq79606a_emu_latch(dev, SYS_FAULT1, DRST | (dev->overheated ? TSD : 0));
	bq79606a_emu_latch(dev, SYS_FAULT2, AVDD_OSC | (dev->shut_by_pin ? SHTDWN_REC : 0));
	dev->overheated = dev->shut_by_pin = false;
}

/* A reset from ACTIVE is taken to last as long as one from SLEEP. */
void bq79606a_emu_restart(struct device *dev)
{
	reset(dev, dev->emu->now_us + WARM_START_US);
}

static void relay_when_ready(struct device *dev, enum tone tone, enum port port, uint64_t delay_us)
{
	dev->relays = true;
	dev->relay_tone = tone;
	dev->relay_port = port;
	dev->relay_us = delay_us;
}

static void wake(struct device *dev, enum port port, uint64_t since_us)
{
	bool cold = dev->power == SHUTDOWN;
	uint64_t cold_us = dev->emu->habits.slow ? SLOW_COLD_START_US : COLD_START_US;

	if (dev->dead || since_us < dev->powered_us)
		return;
	if (dev->power == STARTING) {
		dev->relays =
			false; /* TI forbids a second wake so soon; here it ends the first one's journey */
		return;
	}
	reset(dev, since_us + (cold ? cold_us : WARM_START_US));
	relay_when_ready(dev, TONE_WAKE, port, cold ? 0 : HOP_US);
}

void bq79606a_emu_send_tone(struct device *dev, enum tone tone, enum port port, uint64_t delay_us)
{
	struct device *next = bq79606a_emu_neighbour(dev, port);

	/* The base obeys only its pins, which is what stops a tone in a ring. */
	if (!next || next->index == 0 || !(dev->core.ports & transmitter(port)))
		return;
	if (next->timers[TIMER_TONE] != NEVER && next->tone >= tone)
		return;
	next->tone = tone;
	next->tone_port = port;
	next->timers[TIMER_TONE] = dev->emu->now_us + delay_us;
}

void bq79606a_emu_hear_tone(struct device *dev, enum tone tone, enum port port)
{
	if (tone == TONE_WAKE) {
		wake(dev, port, dev->emu->now_us);
	} else if (tone == TONE_SHUTDOWN) {
		bq79606a_emu_shut_down(dev); /* TI does not say that it is passed on */
	} else if (dev->power == ACTIVE) {
		bq79606a_emu_send_tone(dev, TONE_ROUSE, port, HOP_US);
	} else if (dev->power == SLEEP && dev->timers[TIMER_READY] == NEVER) {
		dev->timers[TIMER_READY] = dev->emu->now_us + ROUSE_US;
		relay_when_ready(dev, TONE_ROUSE, port, HOP_US);
	}
}

void bq79606a_emu_become_ready(struct device *dev)
{
	dev->power = ACTIVE;
	dev->timers[TIMER_READY] = NEVER;
	dev->emu->fault_wire_stale = true;
	bq79606a_emu_restart_timeouts(dev);
	if (dev->relays)
		bq79606a_emu_send_tone(dev, dev->relay_tone, dev->relay_port, dev->relay_us);
	dev->relays = false;
}

void bq79606a_emu_power_down(struct device *dev)
{
	if (dev->next_power == SHUTDOWN) {
		bq79606a_emu_shut_down(dev);
		return;
	}
	dev->power = SLEEP;
	dev->timers[TIMER_SHORT] = dev->timers[TIMER_LONG] = NEVER;
	bq79606a_emu_stop_adcs(dev);
	if (dev->index == 0)
		bq79606a_emu_drop_replies(dev->emu, false);
}

void bq79606a_emu_restart_timeouts(struct device *dev)
{
	static const uint32_t timeout_ms[] = { 0, 100, 2000, 10000, 60000, 600000, 1800000, 3600000 };
	uint64_t short_us = timeout_ms[dev->core.regs[COMM_TO] >> 4 & 7] * US_PER_MS;
	uint64_t long_us = timeout_ms[dev->core.regs[COMM_TO] & 7] * US_PER_MS;

	dev->timers[TIMER_SHORT] = short_us ? dev->emu->now_us + short_us : NEVER;
	dev->timers[TIMER_LONG] = long_us ? dev->emu->now_us + long_us : NEVER;
}

static uint64_t shortest_wake_us(const struct bq79606a_emu_habits *habits)
{
	return habits->wake_at_edges || habits->any_pulse_wakes ? 300 : 275;
}

static uint64_t shortest_shutdown_us(const struct bq79606a_emu_habits *habits)
{
	return habits->wake_at_edges ? 1400 : 1500;
}

void bq79606a_emu_set_wake(struct bq79606a_emu *emu, bool high)
{
	const struct bq79606a_emu_habits *habits = &emu->habits;

	if (high != emu->wake_low)
		return;

	emu->wake_low = !high;
	if (high) {
		uint64_t low_us = emu->now_us - emu->wake_fell_us;
		bool too_long = !habits->any_pulse_wakes && low_us >= shortest_shutdown_us(habits);
		bool wakes = low_us >= shortest_wake_us(habits) && !too_long;

		emu->pin_due_us = wakes ? emu->now_us + WAKE_HIGH_US : NEVER;
	} else {
		emu->wake_fell_us = emu->now_us;
		emu->pin_due_us =
			habits->any_pulse_wakes ? NEVER : emu->now_us + shortest_shutdown_us(habits);
	}
	bq79606a_emu_settle(emu);
}

void bq79606a_emu_pin_due(struct bq79606a_emu *emu)
{
	struct device *base = &emu->devices[0];

	emu->pin_due_us = NEVER;
	if (!emu->wake_low) {
		wake(base, COMH, emu->now_us - WAKE_HIGH_US);
	} else if (!base->dead) {
		bq79606a_emu_shut_down(base);
		base->shut_by_pin = base->comh_rx_off = true;
		base->comh_rx_claimed = false;
	}
}

void bq79606a_emu_reset_device(struct bq79606a_emu *emu, unsigned device)
{
	if (device >= emu->part.devices || emu->devices[device].dead)
		return;

	struct device *dev = &emu->devices[device];

	bq79606a_emu_restart(dev);
	bq79606a_emu_become_ready(dev);
	bq79606a_emu_judge(dev);
	bq79606a_emu_settle(emu);
}

void bq79606a_emu_set_base_baud(struct bq79606a_emu *emu, unsigned baud)
{
	unsigned code = 0;

	while (code < 3 && baud_of_code(code) < baud)
		code++;

	for (unsigned i = 0; i < emu->part.devices; i++) {
		struct device *dev = &emu->devices[i];

		if (!is_running(dev))
			bq79606a_emu_reset_device(emu, i);
		if (!is_running(dev))
			continue;

		unsigned others = dev->core.regs[COMM_CTRL] & ~(3U << BAUD_SHIFT);

		bq79606a_emu_store(dev, COMM_CTRL, (uint8_t)(others | code << BAUD_SHIFT));
	}
	emu->uart.hears_from_us = 0;
	bq79606a_emu_settle(emu);
}
