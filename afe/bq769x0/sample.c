/* One visit to the chip: is it there, is it as we left it, what does it measure, and has it tripped? */
#include <errno.h>
#include <stdlib.h>

#include "afe/bq769x0/bq769x0.h"
#include "afe/bq769x0/chip.h"
#include "lib/base/numbers.h"

#define TEMP_PERIOD_US (8 * CONVERSION_US)
#define AFTER_EDGE_US (275 * US_PER_MS) /* the next edge should come first */
#define BLEED_PERCENT 70                /* the rest of each period is for measuring */

#define XREADY_WAIT_US (3 * US_PER_S)
#define WAKE_REPEAT_US US_PER_S
#define RESET_NEWS_US (300 * US_PER_S)

static int keep_set_up(struct bq769x0 *chip)
{
	int result = bq769x0_look(chip);

	if (result >= 0 && !chip->pulsed && hal_now_us(chip->bus.device.hal) < chip->take_over_by_us)
		result = bq769x0_take_over(chip);

	if (result >= 0)
		chip->take_over_by_us = 0;

	if (result >= 0 && chip->set_up && chip->retune_tries && bq769x0_settings_intact(chip))
		result = bq769x0_retune(chip);

	/* 'bmsd --safe-state' has been run beside us, and has kept the load on. */
	if (result >= 0 && chip->set_up && chip->config->switches.on_exit == EXIT_KEEP_DISCHARGE &&
	    !(chip->seen[SYS_CTRL2] & CTRL2_CC_EN))
		result = bq769x0_take_over(chip);

	/* Setting up drops the load, so ask twice. */
	if (result >= 0 && chip->set_up && !bq769x0_settings_intact(chip))
		result = bq769x0_look(chip);
	if (result < 0)
		return result;

	bool intact = chip->set_up && bq769x0_settings_intact(chip);
	if (intact && !chip->pulsed)
		return 0;
	if (chip->set_up && !intact) {
		chip->afe.facts.resets++;
		chip->reset_news_us = hal_now_us(chip->bus.device.hal) + RESET_NEWS_US;
	}
	chip->set_up = chip->pulsed = false;
	result = bq769x0_set_up(chip);
	chip->measuring_us = hal_now_us(chip->bus.device.hal);
	return result;
}

static bool settled(const struct bq769x0 *chip, uint64_t settle_us, uint64_t now_us)
{
	return chip->set_up && chip->xready_us == NEVER &&
	       (chip->inherited || now_us >= chip->measuring_us + settle_us);
}

/* Returns the bit if it is time to clear it. */
static uint8_t wait_out_xready(struct bq769x0 *chip, uint64_t now_us)
{
	if (!(chip->seen[SYS_STAT] & STAT_DEVICE_XREADY)) {
		if (chip->xready_us != NEVER)
			chip->measuring_us = now_us;
		chip->xready_us = NEVER;
		return 0;
	}
	if (chip->xready_us != NEVER && now_us - chip->xready_us < XREADY_WAIT_US)
		return 0;

	bool waited = chip->xready_us != NEVER;
	chip->xready_us = now_us;
	chip->after_xready = true;
	chip->inherited = false;
	return waited ? STAT_DEVICE_XREADY : 0;
}

struct raw_readings {
	bool has_cells, has_temps, has_current;
	uint8_t cells[2 * INPUTS_MAX], temps[2 * GROUPS_MAX], current[2];
};

static int read_raw(struct bq769x0 *chip, uint64_t now_us, struct raw_readings *raw)
{
	int result = 0;

	raw->has_current = chip->set_up && chip->seen[SYS_STAT] & STAT_CC_READY;
	raw->has_cells = settled(chip, CELLS_SETTLE_US, now_us);
	raw->has_temps = settled(chip, TEMPS_SETTLE_US, now_us);

	if (raw->has_current)
		result = bq769x0_read(&chip->bus, CC_HI, raw->current, 2);
	if (result >= 0 && raw->has_cells)
		result = bq769x0_read(&chip->bus, VC1_HI, raw->cells, 2 * INPUTS_PER_GROUP * chip->groups);
	if (result >= 0 && raw->has_temps)
		result = bq769x0_read(&chip->bus, TS1_HI, raw->temps,
		                      2 * (size_t)chip->config->afe.thermistors);
	return result;
}

static void convert(struct bq769x0 *chip, const struct raw_readings *raw, uint64_t now_us,
                    struct sample *sample)
{
	if (raw->has_cells)
		bq769x0_cells_mv(chip->trim, chip->inputs, raw->cells, sample->cell_mv);
	for (int32_t i = 0; raw->has_temps && i < chip->config->afe.thermistors; i++)
		sample->temp_mdegc[i] = bq769x0_temp_mdegc(bq769x0_code(&raw->temps[2 * i]));

	if (raw->has_current) {
		int32_t ma = bq769x0_current_ma(bq769x0_code(raw->current), chip->config->afe.shunt_uohm);

		sample->current_ma = (struct measurement){ ma, QUALITY_VALID };
		coulomb_add(&chip->coulombs, ma, now_us, &chip->afe.facts);
	} else {
		coulomb_look(&chip->coulombs, now_us);
	}
}

static void explain_unarmed(const struct bq769x0 *chip, struct sample *sample)
{
	const char *path = chip->bus.device.path;

	/* One set-up is a start or a reset, and its wait is ridden through like any short silence. */
	if (chip->after_xready)
		sample->reports[FAULT_AFE_INTERNAL] = (struct report){ .what = XREADY_WORDS };
	else if (chip->setup_tries > 1)
		sample->reports[FAULT_AFE_INTERNAL] = (struct report){ chip->setup_problem, path, 0 };
	else
		sample->reports[FAULT_AFE_SILENT] =
			(struct report){ "the monitor chip has no readings yet", path, 0 };
}

static int visit(struct bq769x0 *chip, uint64_t now_us, struct sample *sample)
{
	struct raw_readings raw = { 0 };

	int result = keep_set_up(chip);
	if (result >= 0)
		result = bq769x0_take_trips(chip, sample);
	if (result < 0)
		return result;

	/* Only bits that were read are cleared, so that a trip since then stays for the next visit. */
	uint8_t handled = chip->seen[SYS_STAT] & (STAT_CC_READY | (STAT_FAULTS & ~STAT_DEVICE_XREADY));
	handled |= wait_out_xready(chip, now_us);

	result = read_raw(chip, now_us, &raw);
	if (result >= 0 && handled)
		result = bq769x0_write_one(&chip->bus, SYS_STAT, handled);
	if (result < 0)
		return result;

	convert(chip, &raw, now_us, sample);
	if (!(chip->seen[SYS_CTRL2] & CTRL2_FETS))
		sample->load = chip->seen[SYS_CTRL1] & CTRL1_LOAD_PRESENT ? LOAD_PRESENT : LOAD_GONE;
	sample->afe = raw.has_temps ? AFE_ARMED : AFE_UNARMED;
	if (sample->afe == AFE_ARMED) {
		sample->inherited =
			chip->inherited && !chip->handed_over && chip->seen[SYS_CTRL2] & CTRL2_DSG_ON
				? PATHS_DISCHARGE
				: 0;
		chip->handed_over = true;
		chip->setup_tries = 0;
		chip->after_xready = false;
	} else {
		explain_unarmed(chip, sample);
	}
	return 0;
}

static struct report silence_report(const struct bq769x0 *chip, int error)
{
	const char *path = chip->bus.device.path;

	if (error == -ENXIO)
		return (struct report){ "the monitor chip does not answer", path, 0 };
	if (error == -EBADMSG)
		return (struct report){ "the monitor chip's answers are corrupt", path, 0 };
	if (error == -EBUSY)
		return (struct report){ "another bmsd, or a kernel driver, has the monitor chip", path, 0 };
	return (struct report){ "cannot use the monitor chip's bus", path, error };
}

static void report_line(const struct gpio_line *line, int result, struct sample *sample)
{
	if (result < 0)
		sample->reports[FAULT_AFE_LINE] =
			(struct report){ "cannot use GPIO line", line->name, result };
}

/* A silent chip may be in SHIP. But a pulse spoils a running chip's TS1 reading, so a glitch gets none. */
static bool wake_if_due(struct bq769x0 *chip, uint64_t now_us, struct sample *sample)
{
	if (now_us < chip->wake_us || !chip->wake.name[0])
		return false;
	if (chip->wake_us == 0)
		chip->bus.errors = 0; /* finding it asleep at the start is no error */
	chip->wake_us = hal_now_us(chip->wake.hal) + WAKE_REPEAT_US;
	chip->pulsed = true;

	int result = bq769x0_pulse_wake(chip);
	report_line(&chip->wake, result, sample);
	return result >= 0;
}

static void note_facts(struct bq769x0 *chip)
{
	struct afe_facts *facts = &chip->afe.facts;

	facts->trips_applied = chip->set_up && !chip->pulsed && !chip->retune_tries;
	facts->bus_errors = chip->bus.errors;
	facts->insides.answered = chip->answered;
	if (chip->answered)
		facts->insides = (struct afe_insides){ true,
			                               chip->seen[SYS_STAT],
			                               chip->seen[SYS_CTRL1],
			                               chip->seen[SYS_CTRL2],
			                               chip->trim.gain_uv,
			                               chip->trim.offset_mv };
}

static void take_sample(struct afe *afe, uint64_t now_us, struct sample *sample)
{
	struct bq769x0 *chip = (struct bq769x0 *)afe;
	int edges = chip->alert.name[0] ? gpio_take_edges(&chip->alert) : 0;

	report_line(&chip->alert, edges, sample);
	report_line(&chip->wake, chip->wake.name[0] ? gpio_open(&chip->wake) : 0, sample);

	int result = edges > 0 ? bq769x0_pass_on_trips(chip) : 0;
	if (result >= 0)
		result = visit(chip, now_us, sample);
	bool tripped = result >= 0 && chip->alert.open && bq769x0_take_late_trips(chip, sample);
	bool woken = result == -ENXIO && wake_if_due(chip, now_us, sample);
	bool by_edge = edges > 0 && sample->current_ma.quality == QUALITY_VALID;

	chip->answered = result >= 0;
	if (chip->answered)
		chip->wake_us = now_us + stale_after_us(&afe->front_end.timing, chip->config->core.stale_ms);
	else
		sample->reports[FAULT_AFE_SILENT] = silence_report(chip, result);

	if (now_us < chip->reset_news_us)
		sample->reports[FAULT_AFE_RESET] = (struct report){
			.what = "the monitor chip lost its settings in the last 5 minutes, which opened both paths"
		};

	note_facts(chip);
	afe->hint_fd = gpio_fd(&chip->alert);
	afe->due_us = woken || tripped ? now_us : now_us + (by_edge ? AFTER_EDGE_US : POLL_US);
	if (chip->set_up && now_us < chip->measuring_us + TEMPS_SETTLE_US)
		afe->due_us = min_u64(afe->due_us, chip->measuring_us + TEMPS_SETTLE_US);
}

static void free_chip(struct afe *afe)
{
	struct bq769x0 *chip = (struct bq769x0 *)afe;

	gpio_close(&chip->alert);
	gpio_close(&chip->wake);
	i2c_close(&chip->bus.device);
	free(chip);
}

static struct front_end describe(uint16_t inputs, int32_t shunt_uohm)
{
	struct front_end front_end = { .timing = { AFTER_EDGE_US, CONVERSION_US, TEMP_PERIOD_US },
		                       .bleed_percent = BLEED_PERCENT };

	/* A file too broken to give the shunt is still good for the safe state. */
	if (shunt_uohm > 0)
		front_end.current_error_ma = bq769x0_current_ma(CC_OFFSET_MAX_STEPS, shunt_uohm);
	for (unsigned input = 0, cell = 0; input < INPUTS_MAX; input++)
		if (inputs & BIT(input))
			front_end.groups[cell++] = (uint8_t)(input / INPUTS_PER_GROUP);
	return front_end;
}

struct afe *bq769x0_new(const struct config *config, struct hal *hal, enum hal_claim claim)
{
	static const struct afe_ops ops = {
		.sample = take_sample,
		.set_switches = bq769x0_set_switches,
		.set_bleeding = bq769x0_set_bleeding,
		.expect_limits = bq769x0_expect_limits,
		.make_safe = bq769x0_make_safe,
		.ship = bq769x0_ship,
		.look_in = bq769x0_look_in,
		.free = free_chip,
	};
	unsigned groups = bq769x0_groups((enum afe_chip)config->afe.chip);
	uint16_t inputs = bq769x0_inputs(groups, config->core.cell_count);
	struct bq769x0 *chip = malloc(sizeof(*chip));

	if (!chip)
		return NULL;
	*chip = (struct bq769x0){
		.afe = { .ops = &ops, .front_end = describe(inputs, config->afe.shunt_uohm), .hint_fd = -1 },
		.config = config,
		.bus.device = { .hal = hal,
		                .path = config->afe.device,
		                .address = (uint8_t)config->afe.address,
		                .claim = claim },
		.bus.crc = config->afe.crc,
		.alert = { .hal = hal, .name = config->afe.alert_line, .role = LINE_RISING_EDGES },
		.wake = { .hal = hal, .name = config->afe.wake_line, .role = LINE_OUTPUT },
		.groups = groups,
		.inputs = inputs,
		.coulombs.period_us = CONVERSION_US,
		.xready_us = NEVER,
	};

	/* A pulse would force a new set-up, and a glitch is no reason to drop the load. */
	if (config->switches.on_exit == EXIT_KEEP_DISCHARGE) {
		chip->wake_us = hal_now_us(hal) + WAKE_REPEAT_US;
		chip->take_over_by_us = hal_now_us(hal) + (uint64_t)config->core.stale_ms * US_PER_MS;
	}
	return &chip->afe;
}
