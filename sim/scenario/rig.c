#include "sim/scenario/rig.h"

#include <stdlib.h>

#include "daemon/publish/compose.h"
#include "lib/base/numbers.h"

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
	    cycle_init(&rig->cycle, &rig->config, &rig->hal.hal, HAL_EXCLUSIVE) < 0) {
		rig_free(rig);
		return NULL;
	}

	monitor_init(&rig->monitor, &rig->world, &rig->cycle.state.core);
	rig->world.observer = observe;
	rig->world.observer_context = &rig->monitor;
	return rig;
}

void rig_free(struct rig *rig)
{
	if (!rig)
		return;
	if (rig->cycle.afe)
		cycle_finish(&rig->cycle);
	world_free(&rig->world);
	free(rig);
}

static void run_cycle(struct rig *rig)
{
	cycle_run(&rig->cycle, rig->world.now_us);
	monitor_check(&rig->monitor);
	cycle_idle(&rig->cycle);
}

void rig_run_until(struct rig *rig, uint64_t until_us)
{
	struct world *world = &rig->world;

	while (world->now_us < until_us && !rig->monitor.broken_rule) {
		uint64_t due_us = cycle_due_us(&rig->cycle);

		if (world->now_us >= due_us || (rig->hal.edges_wanted && world->alert_rose))
			run_cycle(rig);
		else
			world_step(world, min_u64(due_us, until_us));
	}
}

int rig_restart(struct rig *rig)
{
	/* Nothing is published from here until the new start. */
	monitor_note_restart(&rig->monitor);
	rig->cycle.state.core.switching = (struct switching){ 0 };
	cycle_finish(&rig->cycle);
	monitor_note_restart(&rig->monitor);
	return cycle_init(&rig->cycle, &rig->config, &rig->hal.hal, HAL_EXCLUSIVE);
}

enum request_result rig_request(struct rig *rig, struct request request)
{
	enum request_result result = cycle_request(&rig->cycle, request);

	if (request.kind == REQUEST_CLEAR && result == REQUEST_DONE)
		monitor_note_cleared(&rig->monitor, request.fault);
	run_cycle(rig);
	return result;
}

const struct status *rig_status(struct rig *rig)
{
	status_compose(&rig->config, &rig->cycle.state, NULL, rig->world.now_us, &rig->status);
	return &rig->status;
}
