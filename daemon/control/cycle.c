#include "daemon/control/cycle.h"

#include <errno.h>

#include "afe/drivers.h"
#include "daemon/control/memory.h"
#include "gauge/configured-model.h"
#include "lib/base/numbers.h"

/* How often PACK+ is read while nothing depends on it. */
#define TERMINAL_PERIOD_US US_PER_S

/* The longest line of an image at 100 kHz, and the gauge's usual longest stretch. */
#define GAUGE_TRANSFER_US (35 * US_PER_MS)

int cycle_init(struct cycle *cycle, struct config *config, struct hal *hal, enum hal_claim claim,
               const struct kept *kept)
{
	struct core_settings settings = config_core_settings(config);

	*cycle = (struct cycle){ .config = config, .hal = hal, .afe = afe_new(config, hal, claim) };
	if (!cycle->afe)
		return -ENOMEM;

	cycle->state.started_us = cycle->state.taken_us = hal_now_us(hal);
	cycle->state.comms_enabled = true;
	core_init(&cycle->state.core, &settings, &cycle->afe->front_end, cycle->state.taken_us);
	kept_restore(&cycle->state.core, kept);
	cycle->state.lifetime = (struct lifetime){ .starts = 1, .stepped_us = cycle->state.taken_us };

	switches_init(&cycle->switches, config, cycle->afe, hal);
	feedback_init(&cycle->feedback, config, hal);
	terminal_init(&cycle->terminal, config, hal);
	thermometers_init(&cycle->thermometers, config, hal);
	board_init(&cycle->board, config, hal);
	bq34z100_init(&cycle->gauge, config, hal);
	return 0;
}

void cycle_load_model(struct cycle *cycle)
{
	model_load(&cycle->soc, cycle->config, &cycle->state.model_error);
}

static bool is_asleep(const struct cycle *cycle)
{
	return cycle->state.core.ship.stage == SHIP_ASLEEP;
}

static void close_devices(struct cycle *cycle)
{
	bq34z100_close(&cycle->gauge);
	board_close(&cycle->board);
	feedback_close(&cycle->feedback);
	terminal_close(&cycle->terminal);
	cycle->afe->ops->free(cycle->afe);
	thermometers_close(&cycle->thermometers);
}

/* A FET that is closed only to spare its diode is not kept. Without a step, only what was stored can tell. */
static unsigned paths_to_keep(const struct cycle *cycle)
{
	const struct core *core = &cycle->state.core;
	struct kept kept = kept_of(core);

	if (cycle->config->switches.on_exit != EXIT_KEEP_DISCHARGE ||
	    cycle->config->switches.wiring != WIRING_AFE)
		return 0;
	return PATHS_DISCHARGE & ~kept_blocked(&kept) & ~core_faulted(core) & ~core_doubted(core) &
	       ~core->blocked;
}

struct safe_state cycle_finish(struct cycle *cycle)
{
	struct safe_state state =
		switches_make_safe(&cycle->switches, paths_to_keep(cycle), is_asleep(cycle));

	if (state.afe.what)
		state.afe.device = cycle->config->afe.device;
	close_devices(cycle);
	return state;
}

/* The board lives on the chip's REGOUT or on the line, so the line must cover the command. */
struct report cycle_finish_shipped(struct cycle *cycle)
{
	struct report failure = switches_make_safe(&cycle->switches, 0, false).line;
	int held = board_hold_power(&cycle->board, true);
	int result = cycle->afe->ops->ship(cycle->afe);

	if (held >= 0)
		held = board_hold_power(&cycle->board, false);
	if (held < 0)
		failure = (struct report){ "cannot drive GPIO line", cycle->board.power_hold.name, held };
	if (result < 0)
		failure = (struct report){ "cannot put the monitor chip to sleep", cycle->config->afe.device,
			                   result };
	close_devices(cycle);
	return failure;
}

static int take_limits(struct cycle *cycle, const struct config *limits)
{
	int result = cycle->afe->ops->expect_limits(cycle->afe, limits);
	if (result < 0)
		return result;
	config_take_limits(cycle->config, limits);
	cycle->state.core.settings = config_core_settings(cycle->config);
	return 0;
}

enum request_result cycle_request(struct cycle *cycle, struct request request)
{
	struct core *core = &cycle->state.core;

	if (request.kind == REQUEST_LIMITS && take_limits(cycle, request.limits) < 0)
		return REQUEST_OUT_OF_REACH;

	/* Should this fail, doze() finds the chip awake and tries again. */
	if (request.kind == REQUEST_SLEEP && core->ship.stage == SHIP_PENDING)
		cycle->afe->ops->ship(cycle->afe);
	if (request.kind == REQUEST_RECALL)
		memory_recall(&cycle->state, &cycle->soc, request.memory);

	uint64_t now_us = hal_now_us(cycle->hal);
	if (cycle->tape && (request.kind == REQUEST_LIMITS || request.kind == REQUEST_RECALL))
		tape_cut(cycle->tape);
	if (cycle->tape)
		tape_request(cycle->tape, core, request, now_us);
	return core_request(core, request, now_us);
}

/* A chip that never slept cannot be woken. But where it supplies the board, its sleep belongs to the
 * power-off. */
static bool survives_sleep(struct cycle *cycle)
{
	const struct config *config = cycle->config;

	if (config->board.power_hold_line[0])
		return board_hold_power(&cycle->board, true) >= 0;
	return config->pack.board_power == POWER_OUTSIDE || !config->ship.power_off;
}

/* In place of a cycle while the pack is shipped. */
static void doze(struct cycle *cycle, uint64_t now_us)
{
	struct afe *afe = cycle->afe;

	switches_drop_lines(&cycle->switches);
	cycle->state.core.due_us = NEVER;

	enum afe_sleep sleep = afe->ops->look_in(afe, now_us);
	if (sleep == AFE_NEVER_SLEPT)
		cycle->switches.confirmed =
			(survives_sleep(cycle) ? afe->ops->ship(afe) : afe->ops->make_safe(afe, 0)) >= 0;
	if (sleep == AFE_WOKEN)
		cycle_request(cycle, (struct request){ .kind = REQUEST_WAKE });
}

/* The ADC is waited for only while a decision may rest on it. Otherwise cycle_idle() reads it. */
static void sample_terminal(struct cycle *cycle, uint64_t now_us)
{
	const struct core *core = &cycle->state.core;
	struct sample *sample = &cycle->sample;
	bool probes = core->standby.stage != STANDBY_AWAKE && now_us >= core->standby.probe_us &&
	              core->switching.precharge != PRECHARGE_OFF && sample->afe == AFE_ARMED;

	/* The front end may have measured it. */
	if (!cycle->config->terminal.file[0]) {
		cycle->terminal.mv = sample->terminal_mv;
		return;
	}
	if (!(sample->closed & PATHS_DISCHARGE) || (core->settings.parallel && sample->closed != PATHS_ALL))
		terminal_measure(&cycle->terminal);
	if (probes)
		sample->probed_mv = terminal_probe(&cycle->terminal, &cycle->switches);
	sample->terminal_mv = cycle->terminal.mv;
	sample->reports[FAULT_TERMINAL_SENSOR] = cycle->terminal.trouble;
}

static void step_ups(struct cycle *cycle)
{
	const struct soc_report *soc = &cycle->state.soc;
	struct ups_inputs inputs = ups_inputs_of(&cycle->state.core);

	inputs.mains = cycle->board.mains;
	if (soc->source != SOC_UNKNOWN)
		inputs.permille = (struct measurement){ soc->permille, QUALITY_VALID };
	if (soc->estimated && soc->to_empty_min != GAUGE_NO_TIME)
		inputs.to_empty_min = (struct measurement){ soc->to_empty_min, QUALITY_VALID };
	ups_step(&cycle->state.ups, &inputs);
}

static void protect(struct cycle *cycle, uint64_t now_us)
{
	struct snapshot *state = &cycle->state;
	struct sample *sample = &cycle->sample;

	*sample = (struct sample){ .absent = !cycle->board.present.on,
		                   .reports[FAULT_BOARD_LINE] = cycle->board.trouble,
		                   .reports[FAULT_MAINS_SENSOR] = cycle->board.mains_trouble };
	switches_report(&cycle->switches, now_us, sample);
	feedback_sample(&cycle->feedback, sample);
	bq34z100_report(&cycle->gauge, sample);
	cycle->afe->ops->sample(cycle->afe, now_us, sample);
	sample->closed &= switches_closed(&cycle->switches); /* a line may have followed a trip meanwhile */
	sample_terminal(cycle, now_us);

	/* A stuck bus takes its time to fail, and the readings age meanwhile. */
	if (sample->afe == AFE_SILENT)
		now_us = hal_now_us(cycle->hal);

	thermometers_sample(&cycle->thermometers, now_us, sample);
	sample->closed |= sample->inherited;
	if (cycle->tape)
		tape_before_step(cycle->tape, &state->core, cycle->config, now_us);
	core_step(&state->core, sample, now_us);
	switches_apply(&cycle->switches, state->core.switching, &state->core.balance.cells);
	if (cycle->tape)
		tape_after_step(cycle->tape, &state->core, sample, now_us);

	state->gauge = cycle->gauge.values;
	soc_step(&cycle->soc, &state->core, &state->gauge, cycle->afe->facts.charge_nc, &state->soc);
	step_ups(cycle);
	lifetime_step(&state->lifetime, &state->core, cycle->afe->facts.charge_nc);
	state->taken_us = now_us;
}

void cycle_run(struct cycle *cycle, uint64_t now_us)
{
	struct snapshot *state = &cycle->state;

	state->taken_us = now_us;
	if (is_asleep(cycle))
		doze(cycle, now_us);
	else
		protect(cycle, now_us);
	board_step(&cycle->board, state->soc.source == SOC_UNKNOWN ? -1 : state->soc.permille, now_us);

	state->closed = switches_closed(&cycle->switches);
	state->confirmed = cycle->switches.confirmed;
	state->precharging = switches_precharging(&cycle->switches);
	state->bleeding = cycle->switches.bleeding;
	state->terminal_mv = is_asleep(cycle) ? (struct measurement){ 0 } : cycle->terminal.mv;
	state->comms_enabled = cycle->board.comms.on;
	state->afe = cycle->afe->facts;
	state->cycles++;
}

void cycle_idle(struct cycle *cycle)
{
	/* A delay that is about to end must not wait behind the gauge or the ADC. */
	if (is_asleep(cycle) || cycle->state.core.due_us < cycle->afe->due_us)
		return;
	if (cycle->state.taken_us >= cycle->terminal.measured_us + TERMINAL_PERIOD_US)
		terminal_measure(&cycle->terminal);
	bq34z100_step(&cycle->gauge);
}

uint64_t cycle_due_us(const struct cycle *cycle)
{
	return min_u64(cycle->afe->due_us, cycle->state.core.due_us);
}

bool cycle_has_room(const struct cycle *cycle, uint64_t now_us)
{
	return cycle_due_us(cycle) >= now_us + GAUGE_TRANSFER_US && now_us >= cycle->gauge.rested_us;
}
