#include "sim/scenario/rig.h"

#include <stdlib.h>

#include "afe/drivers.h"
#include "daemon/publish/compose.h"
#include "lib/base/numbers.h"

#define RECALL_AFTER_CYCLES 3

static void observe(void *monitor)
{
	monitor_check(monitor);
}

struct rig *rig_new(const struct config *config)
{
	struct rig *rig = calloc(1, sizeof(*rig));

	if (!rig)
		return NULL;
	rig->board = rig->config = *config;
	rig->config.simulator.simulated = true;
	virtual_hal_init(&rig->hal, &rig->world);
	if (world_init(&rig->world, &rig->board) < 0 ||
	    cycle_init(&rig->cycle, &rig->config, &rig->hal.hal, HAL_EXCLUSIVE, &rig->kept) < 0) {
		rig_free(rig);
		return NULL;
	}

	cycle_load_model(&rig->cycle);
	monitor_init(&rig->monitor, &rig->world, &rig->cycle.state.core);
	rig->world.observer = observe;
	rig->world.observer_context = &rig->monitor;
	return rig;
}

static int load_tape(struct rig *rig)
{
	tape_free(&rig->tape);
	rig->cycle.tape = &rig->tape;
	rig->recorder = (struct recorder){ &rig->tape, rig->config, rig->cycle.afe->front_end, .cursor = 0 };
	return tape_init(&rig->tape, &rig->config);
}

int rig_record(struct rig *rig, void (*take)(void *context, const struct recording *recording), void *context)
{
	rig->take_recording = take;
	rig->recording_context = context;
	return load_tape(rig);
}

static void hand_over_recordings(struct rig *rig, bool ending)
{
	struct recording recording;

	for (; rig->tape.bytes && recorder_poll(&rig->recorder, ending, &recording);
	     recording_free(&recording))
		rig->take_recording(rig->recording_context, &recording);
}

void rig_free(struct rig *rig)
{
	if (!rig)
		return;
	hand_over_recordings(rig, true);
	if (rig->cycle.afe)
		cycle_finish(&rig->cycle);
	tape_free(&rig->tape);
	world_free(&rig->world);
	free(rig);
}

static void save(struct rig *rig, bool killed)
{
	hand_over_recordings(rig, true);
	rig->kept = kept_of(&rig->cycle.state.core);
	if (rig->cycle.state.recalled && !killed)
		memory_of(&rig->cycle.state, &rig->memory);
}

static int start(struct rig *rig)
{
	rig->monitor.board_down = rig->down = !world_board_is_powered(&rig->world);
	rig->tell_us = 0;
	monitor_note_restart(&rig->monitor);

	int result = cycle_init(&rig->cycle, &rig->config, &rig->hal.hal, HAL_EXCLUSIVE, &rig->kept);
	cycle_load_model(&rig->cycle);
	return result >= 0 && rig->take_recording ? load_tape(rig) : result;
}

static int end_and_start(struct rig *rig, bool killed)
{
	save(rig, killed);
	monitor_note_restart(&rig->monitor);

	/* Nothing is published from here until the new start. */
	rig->cycle.state.core.switching = (struct switching){ 0 };
	rig->cycle.state.core.standby.stage = STANDBY_AWAKE;
	if (rig->down || killed)
		rig->cycle.afe->ops->free(rig->cycle.afe);

	/* After a kill comes 'bmsd --safe-state', which knows only what was kept. */
	int result = killed && !rig->down
	                     ? cycle_init(&rig->cycle, &rig->config, &rig->hal.hal, HAL_SHARED, &rig->kept)
	                     : 0;
	if (result >= 0 && !rig->down)
		cycle_finish(&rig->cycle);
	return result < 0 ? result : start(rig);
}

int rig_restart(struct rig *rig)
{
	return end_and_start(rig, false);
}

int rig_kill(struct rig *rig)
{
	return end_and_start(rig, true);
}

/* What bmsd's main thread and systemd do. A board that still has its supply afterwards boots again at once.
 */
static void follow_shipping(struct rig *rig)
{
	const struct snapshot *state = &rig->cycle.state;
	bool possible = !snapshot_ship_obstacle(state);

	if (rig->kept.shipped && state->core.ship.stage == SHIP_NONE)
		monitor_note_waking(&rig->monitor);
	rig->kept.shipped = state->core.ship.stage != SHIP_NONE;
	if (state->core.ship.stage != SHIP_PENDING)
		return;
	if (!possible || !rig->config.ship.power_off) {
		cycle_request(&rig->cycle,
		              (struct request){ .kind = possible ? REQUEST_SLEEP : REQUEST_WAKE });
		rig->kept.shipped = possible;
		return;
	}

	save(rig, false);
	cycle_finish_shipped(&rig->cycle);
	if (start(rig) < 0)
		abort(); /* for want of the memory that has just been freed */
}

static int32_t in_can_steps(int32_t value, int64_t (*divide)(int64_t, int64_t))
{
	return (int32_t)divide(value, 100) * 100;
}

static void tell_inverter(struct rig *rig)
{
	const struct core *core = &rig->cycle.state.core;
	const struct soc_report *soc = &rig->cycle.state.soc;

	if (rig->world.now_us < rig->tell_us || (!rig->tell_us && rig_status(rig)->state == STATE_STARTING))
		return;
	rig->tell_us = (rig->world.now_us / US_PER_S + 1) * US_PER_S;
	if (soc->source != SOC_UNKNOWN)
		onlooker_see(&rig->world.onlooker, &rig->world.pack, soc->permille / 10.0,
		             soc->bound_permille / 10.0);
	world_hear_limits(&rig->world,
	                  (struct bounds){ in_can_steps(core_limit_ma(core, PATH_CHARGE), divide_down),
	                                   in_can_steps(core_limit_ma(core, PATH_DISCHARGE), divide_down),
	                                   in_can_steps(core_limit_mv(core, PATH_CHARGE), divide_down),
	                                   in_can_steps(core_limit_mv(core, PATH_DISCHARGE), divide_up) });
}

static void run_cycle(struct rig *rig)
{
	cycle_run(&rig->cycle, rig->world.now_us);
	hand_over_recordings(rig, false);

	/* The store is on a thread of its own, and so comes too late for the first cycles. */
	if (!rig->cycle.state.recalled && rig->cycle.state.cycles >= RECALL_AFTER_CYCLES)
		cycle_request(&rig->cycle,
		              (struct request){ .kind = REQUEST_RECALL, .memory = &rig->memory });
	follow_shipping(rig);
	monitor_check(&rig->monitor);
	if (rig->down)
		return;
	tell_inverter(rig);
	cycle_idle(&rig->cycle);
}

void rig_run_until(struct rig *rig, uint64_t until_us)
{
	struct world *world = &rig->world;

	while (world->now_us < until_us && !rig->monitor.broken_rule) {
		if (rig->down && world_board_is_powered(world)) {
			rig->monitor.board_down = rig->down = false;
			monitor_note_waking(&rig->monitor);
		}

		uint64_t due_us = rig->down ? NEVER : cycle_due_us(&rig->cycle);
		if (world->now_us >= due_us || (rig->hal.edges_wanted && world->edges & BIT(WORLD_ALERT))) {
			monitor_note_cycle(&rig->monitor);
			run_cycle(rig);
		} else {
			world_step(world, min_u64(due_us, until_us));
		}
	}
}

enum request_result rig_request(struct rig *rig, struct request request)
{
	if (rig->down)
		return REQUEST_DONE;

	enum request_result result = cycle_request(&rig->cycle, request);
	if (request.kind == REQUEST_WAKE && rig->kept.shipped)
		monitor_note_waking(&rig->monitor);
	if (request.kind == REQUEST_CLEAR && result == REQUEST_DONE)
		monitor_note_cleared(&rig->monitor, request.fault);
	run_cycle(rig);
	return result;
}

bool rig_reload(struct rig *rig, const struct config *file, struct complaints *complaints)
{
	if (afe_check_pack_config(file, complaints))
		config_check_reload(&rig->board, file, complaints);
	if (complaints->count ||
	    cycle_request(&rig->cycle, (struct request){ .kind = REQUEST_LIMITS, .limits = file }) !=
	            REQUEST_DONE)
		return false;

	config_take_limits(&rig->board, file);
	monitor_note_limits(&rig->monitor);
	if (!rig->down)
		run_cycle(rig);
	return true;
}

const struct status *rig_status(struct rig *rig)
{
	status_compose(&rig->config, &rig->cycle.state, NULL, rig->world.now_us, &rig->status);
	return &rig->status;
}
