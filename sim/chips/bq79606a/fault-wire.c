/*
 * The FAULT pair, which runs down the chain whatever DIR_SEL says, and not round the ring. Tones and
 * heartbeats are not sent one by one: a listener works out when it would next notice something.
 */
#include "sim/chips/bq79606a/private.h"

#define FIRST_TONE_US US_PER_MS
#define TONE_PERIOD_US (50 * US_PER_MS)
#define BEAT_PERIOD_US (400 * US_PER_MS)
#define SILENCE_US US_PER_S

static bool listens_for(const struct device *dev, unsigned signal)
{
	return is_running(dev) && has_bits(dev, DAISY_CHAIN_CTRL, FAULT_RX) &&
	       has_bits(dev, COMM_CTRL, signal);
}

/* `signal` is FAULT_TONE_EN or FAULT_HB_EN; a device sends the one or the other as it is faulted or not. */
static bool hears(const struct device *dev, unsigned signal)
{
	const struct bq79606a_emu_part *part = &dev->emu->part;

	if (!listens_for(dev, signal) || !part->fault_wire || dev->cut || dev->index + 1 == part->devices)
		return false;

	const struct device *above = dev + 1;

	return is_running(above) && has_bits(above, DAISY_CHAIN_CTRL, FAULT_TX) &&
	       has_bits(above, COMM_CTRL, signal) &&
	       signal == (above->core.regs[FAULT_SUMMARY] ? FAULT_TONE_EN : FAULT_HB_EN);
}

static uint64_t next_tone_us(struct device *dev)
{
	uint64_t *since_us = &dev->core.fault_input.tone_since_us;
	uint64_t now_us = dev->emu->now_us;

	if (!hears(dev, FAULT_TONE_EN)) {
		*since_us = NEVER;
		return NEVER;
	}

	/* TI gives the period, but not how soon the first tone comes. */
	if (*since_us == NEVER)
		*since_us = now_us + (dev->emu->habits.slow ? TONE_PERIOD_US : FIRST_TONE_US);
	if (has_bits(dev, TONE_FAULT, FF_REC))
		return NEVER;
	if (now_us < *since_us)
		return *since_us;
	return now_us + TONE_PERIOD_US - (now_us - *since_us) % TONE_PERIOD_US;
}

static uint64_t heartbeat_missed_us(struct device *dev)
{
	struct fault_input *input = &dev->core.fault_input;
	uint64_t now_us = dev->emu->now_us;

	if (!listens_for(dev, FAULT_HB_EN)) {
		input->beats_since_us = input->silent_since_us = NEVER;
		return NEVER;
	}
	if (hears(dev, FAULT_HB_EN)) {
		input->beats_since_us = min_u64(input->beats_since_us, now_us);
		input->silent_since_us = NEVER;
		return NEVER;
	}

	if (input->beats_since_us != NEVER)
		input->silent_since_us = now_us - (now_us - input->beats_since_us) % BEAT_PERIOD_US;
	input->beats_since_us = NEVER;
	input->silent_since_us = min_u64(input->silent_since_us, now_us);
	return has_bits(dev, TONE_FAULT, HB_FAIL) ? NEVER : input->silent_since_us + SILENCE_US;
}

void bq79606a_emu_listen_to_fault_wire(struct device *dev)
{
	dev->timers[TIMER_FAULT_TONE] = next_tone_us(dev);
	dev->timers[TIMER_HEARTBEAT] = heartbeat_missed_us(dev);
}
