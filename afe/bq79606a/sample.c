/* One cycle's dealings with the chain, and the driver's other operations. */
#include <stdlib.h>

#include "afe/bq79606a/bq79606a.h"
#include "afe/bq79606a/chain.h"

#define GAP_US (300 * US_PER_MS)
#define BLEED_PERCENT 91 /* of a burst, less one for each millisecond of settling; the rest is paused */

/* Scans in a row that lack a device, before the rate is put right, and before the chain is woken anew. */
#define SCANS_BEFORE_BAUD 2
#define SCANS_BEFORE_WAKE 3

/* How often a chain that is not as configured is woken anew; and a broken ring, while the paths are open
 * anyway. */
#define LOOK_AGAIN_US (5 * US_PER_S)
#define RING_AGAIN_US US_PER_MIN

/* A cycle may come at any time, for a request. The filters need this after the sinks, and the comparators a
 * round. */
#define SETTLE_US (20 * US_PER_MS)

#define POSSIBLE_MAX_MV 4990
#define UNUSED_INPUT_MAX_MV 1000
#define HOT_DELAY_MS 4000
#define RESET_NEWS_US (5 * US_PER_MIN)

static void recover(struct chain *chain, uint64_t now_us)
{
	chain->afe.facts.resets++;
	chain->reset_news_us = now_us + RESET_NEWS_US;
	chain_restart(chain);
}

static void follow_nfault(struct chain *chain, struct sample *sample)
{
	int active = chain->nfault.name[0] ? gpio_read(&chain->nfault) : 0;

	if (active > 0 && !chain->nfault_was_low)
		chain->visit_us = 0;
	chain->nfault_was_low = active > 0;
	if (active < 0)
		sample->reports[FAULT_AFE_LINE] =
			(struct report){ "cannot read GPIO line", chain->nfault.name, active };
	else if (chain->nfault_unexplained > 2)
		sample->reports[FAULT_AFE_LINE] =
			(struct report){ "NFAULT is active, though no device has a fault", chain->nfault.name,
			                 0 };
}

static void count_misses(struct chain *chain, const struct scan *scan, uint64_t now_us)
{
	chain->missing = chain_all(chain) & ~scan->from;
	chain->bad_scans = scan->answered == chain_reached(chain) ? 0 : chain->bad_scans + 1;
	chain->idle_scans = scan->from == scan->answered ? 0 : chain->idle_scans + 1;
	chain->has_converted |= scan->from == chain_reached(chain);
	chain->silence = (struct report){ 0 };
	if (!scan->answered)
		chain->silence = (struct report){ "the base does not answer", chain->line.path,
			                          chain->line.open ? 0 : chain->line.error };

	if (chain->bad_scans == SCANS_BEFORE_BAUD && !scan->answered)
		line_restore_baud(&chain->line, chain_comm_ctrl(chain));

	/* Where a reset has not helped, the other devices are read in peace for a while. */
	if (chain->bad_scans >= SCANS_BEFORE_WAKE ||
	    (chain->idle_scans >= SCANS_BEFORE_WAKE &&
	     (chain->has_converted || now_us >= chain->stage_us + LOOK_AGAIN_US)))
		recover(chain, now_us);
}

static void measure(struct chain *chain, uint64_t now_us, struct scan *ret)
{
	struct burst *burst = &chain->burst;
	bool visit_is_due = now_us >= chain->visit_us;

	if (burst->ends_us && (visit_is_due || burst->stopping)) {
		burst_stop(chain);
		line_wait(&chain->line, chain_result_after_us(chain->config->chain.settle_ms));
	}
	bool pauses = burst->ends_us && !burst->stopping;
	if (pauses)
		burst_pause(chain);
	chain_scan(chain, ret);
	if (pauses)
		burst_resume(chain);

	count_misses(chain, ret, now_us);
	if (visit_is_due && !chain->bad_scans && !burst->ends_us && now_us >= burst->stopped_us + SETTLE_US) {
		chain_visit(chain, ret, now_us);
		chain->settled_us = hal_now_us(chain->hal) + SETTLE_US;
	}
	if (chain->lost_settings)
		recover(chain, now_us);
}

static void tell_readings(const struct chain *chain, unsigned index, const int32_t *mv, struct sample *sample)
{
	const struct device *device = &chain->devices[index];
	unsigned thermistors = chain->layout.thermistors;
	unsigned first_temp = (index - (chain->layout.devices - chain->layout.monitors)) * thermistors;

	for (unsigned i = 0; i < device->cells; i++)
		sample->cell_mv[device->first_cell + i] =
			device->open_wires & BIT(i) || mv[i] > POSSIBLE_MAX_MV
				? (struct measurement){ .quality = QUALITY_IMPOSSIBLE }
				: (struct measurement){ (int32_t)max_i64(mv[i], 0), QUALITY_VALID };
	memcpy(sample->temp_mdegc + first_temp, device->temps, thermistors * sizeof(device->temps[0]));

	for (unsigned i = device->cells; i < CHANNELS && !device->open_wires; i++)
		if (mv[i] > UNUSED_INPUT_MAX_MV)
			sample->reports[FAULT_AFE_INTERNAL] =
				(struct report){ "a device has more cells than [chain] layout gives it",
				                 chain_device_name(index), 0 };
}

static void tell_flags(const struct chain *chain, unsigned index, uint64_t now_us, struct sample *sample)
{
	const struct device *device = &chain->devices[index];
	const struct {
		enum fault fault;
		int32_t delay_ms;
	} trips[COMPARATOR_COUNT] = {
		[COMPARATOR_OV] = { FAULT_CELL_OVERVOLTAGE, chain->config->afe.overvoltage_delay_ms },
		[COMPARATOR_UV] = { FAULT_CELL_UNDERVOLTAGE, chain->config->afe.undervoltage_delay_ms },
		[COMPARATOR_OT] = { FAULT_DISCHARGE_OVERTEMPERATURE, HOT_DELAY_MS },
	};

	if (device->failed)
		sample->reports[FAULT_AFE_INTERNAL] =
			(struct report){ device->failing, chain_device_name(index), 0 };
	for (enum comparator each = 0; each < COMPARATOR_COUNT; each++)
		if (device->flagged_us[each] != NEVER && device->visited_us &&
		    device->visited_us >=
		            device->flagged_us[each] + (uint64_t)trips[each].delay_ms * US_PER_MS &&
		    now_us - device->visited_us <= VISIT_STANDS_US)
			sample->reports[trips[each].fault] =
				(struct report){ "a device's own comparator has tripped",
				                 chain_device_name(index), 0 };
}

static void tell_of_chain(const struct chain *chain, uint64_t now_us, struct sample *sample)
{
	unsigned first_missing = chain->missing ? (unsigned)__builtin_ctzll(chain->missing) : 0;
	bool alone = !(chain->missing & ONE(first_missing + 1));

	if (chain->silence.what)
		sample->reports[FAULT_AFE_SILENT] = chain->silence;
	else if (chain->missing)
		sample->reports[FAULT_DEVICE_SILENT] =
			(struct report){ alone ? "no reading comes from a device"
			                       : "no reading comes from a device, or from the next",
			                 chain_break_name(first_missing), 0 };
	else if (chain->stage != CHAIN_RUNNING)
		sample->reports[FAULT_AFE_SILENT] =
			(struct report){ "the chain is being woken", chain->line.path, 0 };

	if (chain->reached[SIDE_FAR] && chain_reached(chain) == chain_all(chain))
		sample->reports[FAULT_CHAIN_BREAK] =
			(struct report){ "the chain is broken, and is read from both ends",
			                 chain_cable_name(chain->reached[SIDE_NEAR]), 0 };
	if (chain->too_long)
		sample->reports[FAULT_AFE_INTERNAL] = (struct report){
			.what = "the chain has more devices than are configured, so some cells are not watched"
		};
	if (now_us < chain->reset_news_us)
		sample->reports[FAULT_AFE_RESET].what =
			"the chain had to be woken and set up again in the last 5 minutes";
}

static bool is_worth_another_look(const struct chain *chain, const struct sample *sample, uint64_t now_us)
{
	uint64_t running_us = now_us - min_u64(now_us, chain->stage_us);

	if (chain_reached(chain) != chain_all(chain) || chain->too_long)
		return running_us >= LOOK_AGAIN_US;
	return chain->reached[SIDE_FAR] && !sample->closed && !sample->coils && running_us >= RING_AGAIN_US;
}

static void take_sample(struct afe *afe, uint64_t now_us, struct sample *sample)
{
	struct chain *chain = (struct chain *)afe;
	struct scan scan;

	/* A cycle with readings is judged as of its start, so its time-outs delay the next decision too. */
	line_begin_cycle(&chain->line, chain->gave_readings);
	current_sensor_sample(&chain->current, afe, now_us, sample);
	follow_nfault(chain, sample);
	if (chain->stage == CHAIN_RUNNING && (is_worth_another_look(chain, sample, now_us) ||
	                                      (chain->must_configure && !chain_configure(chain))))
		chain_restart(chain);

	/* A wake's set-up and a scan together would make one cycle too long. */
	scan.from = 0;
	bool running = chain->stage == CHAIN_RUNNING;
	if (running && now_us >= chain->settled_us)
		measure(chain, now_us, &scan);
	if (!running)
		chain_proceed(chain, now_us);

	for (unsigned index = 0; index < chain->layout.devices; index++) {
		const struct device *device = &chain->devices[index];

		if (scan.from & ONE(index) && device->cells && device->visited_us &&
		    now_us - device->visited_us <= VISIT_STANDS_US)
			tell_readings(chain, index, scan.mv[index], sample);
		tell_flags(chain, index, now_us, sample);
	}
	tell_of_chain(chain, now_us, sample);

	/* No switch hangs on the chain, so a set-up is only a gap in the readings, and may be ridden through.
	 */
	sample->afe =
		running && chain->stage == CHAIN_RUNNING && !chain->silence.what ? AFE_ARMED : AFE_SILENT;
	afe->facts.insides.answered = chain->gave_readings = sample->afe == AFE_ARMED;
	afe->due_us = now_us + SCAN_PERIOD_US;
	if (!running || chain->stage != CHAIN_RUNNING)
		afe->due_us = min_u64(afe->due_us, chain->proceed_us);
}

static int set_no_switches(struct afe *afe, unsigned paths, bool may_close, unsigned *closed)
{
	(void)afe, (void)paths, (void)may_close;
	*closed = 0;
	return 0;
}

static int expect_limits(struct afe *afe, const struct config *limits)
{
	(void)limits;
	((struct chain *)afe)->must_configure = true;
	return 0;
}

/* Beyond a break, and whatever becomes of these frames, the timers end the balancing. */
static int make_safe(struct afe *afe, unsigned keep)
{
	struct line *line = &((struct chain *)afe)->line;

	(void)keep;
	int result = line_open(line);
	if (result < 0)
		return result;
	line_begin_cycle(line, false);
	line_clear(line);
	burst_order_stop(line);
	line_wait(line, 0);
	return line->open ? 0 : line->error;
}

/* Those that miss it shut down by themselves, for want of frames. */
static int ship(struct afe *afe)
{
	struct chain *chain = (struct chain *)afe;

	int result = make_safe(afe, 0);
	line_write_byte(&chain->line, TO_ALL, REG_CONTROL1, CONTROL1_GOTO_SHUTDOWN);
	line_wait(&chain->line, 0);
	chain_restart(chain);
	chain->burst = (struct burst){ 0 };
	return result;
}

/* Only a pulse of ours wakes a chain. */
static enum afe_sleep look_in(struct afe *afe, uint64_t now_us)
{
	afe->due_us = now_us + GAP_US;
	((struct chain *)afe)->current.valid_us = now_us;
	return AFE_SLEEPS;
}

static void free_chain(struct afe *afe)
{
	struct chain *chain = (struct chain *)afe;

	current_sensor_close(&chain->current);
	gpio_close(&chain->wake);
	gpio_close(&chain->nfault);
	line_close(&chain->line);
	free(chain);
}

static void lay_out(struct chain *chain)
{
	unsigned cell = 0;

	/* A file too broken to give the layout is still good for the safe state. */
	if (chain_layout_of(chain->config, &chain->layout))
		chain->layout = (struct chain_layout){ 0 };
	for (unsigned index = 0; index < chain->layout.devices; index++) {
		chain->devices[index] = (struct device){ cell, chain->layout.cells[index],
			                                 .flagged_us = { NEVER, NEVER, NEVER } };
		for (unsigned i = 0; i < chain->layout.cells[index]; i++)
			chain->afe.front_end.groups[cell++] = (uint8_t)index;
	}
	chain_name_devices(chain);
}

struct afe *bq79606a_new(const struct config *config, struct hal *hal, enum hal_claim claim)
{
	static const struct afe_ops ops = {
		.sample = take_sample,
		.set_switches = set_no_switches,
		.set_bleeding = chain_set_bleeding,
		.expect_limits = expect_limits,
		.make_safe = make_safe,
		.ship = ship,
		.look_in = look_in,
		.free = free_chain,
	};
	struct chain *chain = malloc(sizeof(*chain));

	if (!chain)
		return NULL;
	*chain = (struct chain){
		.afe = { .ops = &ops,
		         .front_end = { .timing = { GAP_US, CURRENT_WINDOW_US, VISIT_PERIOD_US },
		                        .current_error_ma = config->current.error_ma,
		                        .bleed_percent = BLEED_PERCENT - config->chain.settle_ms },
		         .hint_fd = -1 },
		.config = config,
		.hal = hal,
		.line = { hal, config->afe.device, claim,
		          .latency_us = (uint64_t)config->chain.latency_ms * US_PER_MS },
		.wake = { hal, config->afe.wake_line, .role = LINE_OUTPUT },
		.nfault = { hal, config->chain.fault_line, .role = LINE_INPUT },
	};
	lay_out(chain);
	current_sensor_init(&chain->current, config, hal);
	return &chain->afe;
}
