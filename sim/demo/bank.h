/* For a rack's demo: a simulated pack and a bmsd for each member, all on one busbar. */
#pragma once

#include "sim/demo/files.h"
#include "sim/live/live.h"

struct demo_member {
	struct config config;
	struct live live;
	pid_t bmsd; /* 0 when not running */
};

struct demo_bank {
	struct demo_member *members;
	unsigned count;
	unsigned closed[MEMBERS_MAX]; /* as last solved */
	uint64_t solved_us;
};

/* Points the rack's configuration at its members. Each says why if it fails. */
MUST_CHECK bool demo_bank_set_up(struct demo_bank *bank, struct config *rack, const struct demo_files *files,
                                 sd_event *event);
MUST_CHECK bool demo_bank_start(struct demo_bank *bank, const struct demo_files *files);

void demo_bank_end(struct demo_bank *bank);
