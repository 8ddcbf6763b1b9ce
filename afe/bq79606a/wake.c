/* Waking the chain, which resets it, and finding out how much of it there is. */
#include "afe/bq79606a/chain.h"

/* A pulse wakes from 300 us on, and may shut the base down from 1400 us on. */
#define PULSE_US 400
#define SHUTDOWN_US 1400
#define WAKE_US_PER_DEVICE (7 * US_PER_MS)

/* The first failures are tried again at once, so that the load may ride through them. */
#define QUICK_TRIES 3
#define RETRY_US US_PER_S

static void enter(struct chain *chain, enum chain_stage stage, uint64_t wait_us)
{
	chain->stage = stage;
	chain->stage_us = hal_now_us(chain->hal);
	chain->proceed_us = chain->stage_us + wait_us;
}

static void fail(struct chain *chain, const char *what, const char *device, int error)
{
	chain->silence = (struct report){ what, device, error };
	enter(chain, CHAIN_ASLEEP, ++chain->failed_wakes < QUICK_TRIES ? 0 : RETRY_US);
}

static void send_pulse(struct chain *chain)
{
	int result = line_open(&chain->line);
	if (result < 0) {
		fail(chain,
		     result == -ERANGE  ? "the serial port cannot run at 1 Mbaud"
		     : result == -EBUSY ? "another bmsd has the serial port"
		                        : "cannot open the serial port",
		     chain->line.path, result == -ERANGE || result == -EBUSY ? 0 : result);
		return;
	}

	/* Opened first, since that takes time. The pulse is no longer than the time around it. */
	result = gpio_open(&chain->wake);
	uint64_t began_us = hal_now_us(chain->hal);
	if (result >= 0)
		result = gpio_drive(&chain->wake, true);
	if (result >= 0) {
		hal_pause_us(chain->hal, PULSE_US);
		result = gpio_drive(&chain->wake, false);
	}
	if (result < 0) {
		fail(chain, "cannot drive the wake line", chain->wake.name, result);
		return;
	}
	chain->stretched = hal_now_us(chain->hal) - began_us >= SHUTDOWN_US;

	/* A device too many must be awake too, to show itself. */
	enter(chain, CHAIN_WAKING, (chain->layout.devices + 1) * WAKE_US_PER_DEVICE);
}

/* Returns how many devices answer to their addresses from `first` on, asking no further than `end`. */
static unsigned count_devices(struct chain *chain, unsigned first, unsigned end)
{
	unsigned address = first;
	uint8_t own;

	while (address < end && chain_ask(chain, address, REG_DEV_ADD_STAT, &own) && own == address)
		address++;
	return address - first;
}

/* One address more than configured is given out, so that a device too many shows itself. */
static void give_addresses(struct chain *chain, unsigned direction, unsigned top)
{
	struct line *line = &chain->line;
	struct replies unheeded = { 0 };

	line_write_byte(line, TO_ALL, REG_ECC_TEST, 0);
	line_write_byte(line, TO_ALL, REG_CONFIG, 0);
	line_write_byte(line, TO_ALL, REG_CONTROL1, CONTROL1_ADD_WRITE_EN | direction);
	for (unsigned address = 0; address <= chain->layout.devices; address++)
		line_write_byte(line, TO_ALL, REG_DEVADD_USR, address);
	line_write_byte(line, TO_ALL, REG_CONFIG, CONFIG_STACK_DEV);
	line_write_byte(line, TO_BASE, REG_CONFIG, 0);

	/* It settles the links' timing, and may go unanswered. The real top is told once it has been found.
	 */
	if (top)
		line_write_byte(line, top, REG_CONFIG, CONFIG_STACK_DEV | CONFIG_TOP_STACK);
	line_read(line, top ? TO_ALL : TO_BASE, top + 1, REG_ECC_TEST, 1, &unheeded);
}

static void conclude(struct chain *chain)
{
	chain->missing |= chain_all(chain) & ~chain_reached(chain);
	if (chain->reached[SIDE_NEAR] == chain->layout.devices)
		chain->unbroken_at = 0;
	if (!chain_configure(chain)) {
		fail(chain, "the chain's settings do not read back as written", chain->line.path, 0);
		return;
	}
	chain->silence = (struct report){ 0 };
	chain->failed_wakes = chain->bad_scans = chain->idle_scans = 0;
	chain->has_converted = false;
	enter(chain, CHAIN_RUNNING, 0);
}

static void find_near_side(struct chain *chain)
{
	unsigned devices = chain->layout.devices;

	/* After a pulse that shut it down, the base wakes with its high port's receiver off. */
	line_write_byte(&chain->line, TO_BASE, REG_DAISY_CHAIN_CTRL, DAISY_HIGH_PORT | DAISY_LOW_PORT);
	line_write_byte(&chain->line, TO_BASE, REG_CONTROL2, CONTROL2_DAISY_CHAIN_CTRL_EN);
	give_addresses(chain, 0, devices - 1);

	unsigned count = count_devices(chain, 0, devices + 1);
	chain->facing = SIDE_NEAR;
	chain->too_long = count > devices;
	chain->reached[SIDE_NEAR] = (unsigned)min_u64(count, devices);
	chain->reached[SIDE_FAR] = 0;

	if (count == 0) {
		fail(chain,
		     chain->stretched
		             ? "the base does not answer, and the wake pulse was stretched, which may have shut it down"
		             : "the base does not answer",
		     chain->line.path, chain->line.open ? 0 : chain->line.error);
	} else if (count < devices && chain->config->chain.ring && count != chain->unbroken_at &&
	           chain_face(chain, SIDE_FAR)) {
		/* The wake pulse stopped at the break. */
		line_write_byte(&chain->line, TO_BASE, REG_CONTROL1, CONTROL1_DIR_SEL | CONTROL1_SEND_WAKE);
		line_wait(&chain->line, 0);
		enter(chain, CHAIN_WAKING_FAR_SIDE, (devices - count + 1) * WAKE_US_PER_DEVICE);
	} else {
		conclude(chain);
	}
}

static void find_far_side(struct chain *chain)
{
	unsigned near = chain->reached[SIDE_NEAR], beyond = chain->layout.devices - near;
	uint8_t own;

	line_write_byte(&chain->line, TO_ALL_FROM_THE_OTHER_SIDE, REG_CONTROL1, CONTROL1_DIR_SEL);
	give_addresses(chain, CONTROL1_DIR_SEL, beyond);
	unsigned count = count_devices(chain, 1, beyond + 2);

	/* If the near side has been turned too, there is no break: the same devices would count twice. */
	if (count > beyond || !chain_face(chain, SIDE_NEAR) ||
	    !chain_ask(chain, near - 1, REG_DEV_ADD_STAT, &own)) {
		chain->unbroken_at = near;
		enter(chain, CHAIN_ASLEEP, 0);
		return;
	}
	chain->reached[SIDE_FAR] = count;
	conclude(chain);
}

void chain_restart(struct chain *chain)
{
	chain->afe.facts.trips_applied = false;
	enter(chain, CHAIN_ASLEEP, 0);
}

void chain_proceed(struct chain *chain, uint64_t now_us)
{
	if (chain->stage == CHAIN_WAKING && now_us >= chain->proceed_us)
		find_near_side(chain);
	else if (chain->stage == CHAIN_WAKING_FAR_SIDE && now_us >= chain->proceed_us)
		find_far_side(chain);
	else if (chain->stage == CHAIN_ASLEEP && now_us >= chain->proceed_us)
		send_pulse(chain);
}
