/*
 * The control cycle: sample, decide, switch. bmsd runs it on a thread of its own, and bms-sim runs the very
 * same in virtual time.
 */
#pragma once

#include "daemon/control/snapshot.h"
#include "daemon/control/switches.h"

struct cycle {
	const struct config *config;
	struct hal *hal;
	struct afe *afe;
	struct switches switches;
	struct bq34z100 gauge;
	struct sample sample;
	struct snapshot state;
};

/* Checks a configuration's values against each other and against its chips. False if it complained. */
MUST_CHECK bool cycle_check_config(const struct config *config, struct complaints *complaints);

/* Touches no device. config and hal must outlive the cycle. */
MUST_CHECK int cycle_init(struct cycle *cycle, const struct config *config, struct hal *hal,
                          enum hal_claim claim);

/* Leaves the pack in the safe state, and frees everything. */
struct safe_state cycle_finish(struct cycle *cycle);

/* Takes effect in the next run. */
enum request_result cycle_request(struct cycle *cycle, struct request request);

void cycle_run(struct cycle *cycle, uint64_t now_us);

/* Work that protection does not wait for. Call it after each run, when the next is farthest off. */
void cycle_idle(struct cycle *cycle);

/* Run again by this time, or as soon as cycle->afe->hint_fd is readable. */
uint64_t cycle_due_us(const struct cycle *cycle);
