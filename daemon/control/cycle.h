/*
 * The control cycle: sample, decide, switch. bmsd runs it on a thread of its own, and bms-sim runs the very
 * same in virtual time.
 */
#pragma once

#include "afe/thermometers.h"
#include "daemon/control/board.h"
#include "daemon/control/feedback.h"
#include "daemon/control/snapshot.h"
#include "daemon/control/terminal.h"
#include "lib/core/kept.h"
#include "lib/record/tape.h"

struct cycle {
	struct config *config;
	struct hal *hal;
	struct afe *afe;
	struct switches switches;
	struct feedback feedback;
	struct terminal terminal;
	struct thermometers thermometers;
	struct board board;
	struct bq34z100 gauge;
	struct soc soc;
	struct tape *tape; /* may be set before the first run */
	struct sample sample;
	struct snapshot state;
};

/*
 * Touches no device. config and hal must outlive the cycle, which writes new limits into config. kept: what
 * an earlier run left.
 */
MUST_CHECK int cycle_init(struct cycle *cycle, struct config *config, struct hal *hal, enum hal_claim claim,
                          const struct kept *kept);

/* Before the first run. Without it there is no state of charge, which the safe state has no need of. */
void cycle_load_model(struct cycle *cycle);

/* Leaves the pack in the safe state, and frees everything. */
struct safe_state cycle_finish(struct cycle *cycle);

/*
 * In place of cycle_finish(), as the last act of a power-off: puts the chip to sleep, and turns the
 * power-hold line off. Returns what failed, if anything did, and if it returns at all.
 */
struct report cycle_finish_shipped(struct cycle *cycle);

/* Takes effect in the next run. */
enum request_result cycle_request(struct cycle *cycle, struct request request);

void cycle_run(struct cycle *cycle, uint64_t now_us);

/* Work that protection does not wait for. Call it after each run, when the next is farthest off. */
void cycle_idle(struct cycle *cycle);

/* Whether there is time for a borrower's transfer to the gauge before the next run. */
bool cycle_has_room(const struct cycle *cycle, uint64_t now_us);

/* Run again by this time, or as soon as cycle->afe->hint_fd is readable. */
uint64_t cycle_due_us(const struct cycle *cycle);
