/* bmsd's own control cycle, drivers and all, against the world in virtual time and under the monitor. */
#pragma once

#include "daemon/control/cycle.h"
#include "daemon/control/memory.h"
#include "lib/record/recorder.h"
#include "lib/status/status.h"
#include "sim/scenario/monitor.h"
#include "sim/scenario/virtual-hal.h"

struct rig {
	struct config board;  /* what the world is built from, and the monitor holds bmsd to */
	struct config config; /* what bmsd is told: the same, unless a test changes it and restarts */
	struct world world;
	struct virtual_hal hal;
	struct cycle cycle;
	struct monitor monitor;
	struct kept kept; /* with the memory, bmsd's store */
	struct memory memory;
	bool down;            /* the board has no supply */
	uint64_t tell_us;     /* when the inverter next hears the limits; 0 while bmsd is still silent */
	struct status status; /* as of the last rig_status() */

	struct tape tape;
	struct recorder recorder;
	void (*take_recording)(void *context, const struct recording *recording);
	void *recording_context;
};

/* No cycle has run yet. NULL if memory ran out. */
struct rig *rig_new(const struct config *config);
void rig_free(struct rig *rig);

/* Before the first cycle. take is given each recording that bmsd would store. */
MUST_CHECK int rig_record(struct rig *rig, void (*take)(void *context, const struct recording *recording),
                          void *context);

/* A cycle that has begun is finished, so time may end a little past until_us. Stops early on a breach. */
void rig_run_until(struct rig *rig, uint64_t until_us);

/* As SIGTERM or SIGKILL would under systemd, but with no wait before the new start. */
MUST_CHECK int rig_restart(struct rig *rig);
MUST_CHECK int rig_kill(struct rig *rig);

/* Runs a cycle, as a client's request does. */
enum request_result rig_request(struct rig *rig, struct request request);

/* As `bmsctl reload` would with this file. The monitor follows if bmsd takes it, and otherwise nothing
 * changes. */
bool rig_reload(struct rig *rig, const struct config *file, struct complaints *complaints);

const struct status *rig_status(struct rig *rig);
