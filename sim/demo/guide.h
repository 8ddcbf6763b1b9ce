/* The demo's guide: a process of its own, which meets bmsd and the simulator as a user would. */
#pragma once

#include "sim/demo/files.h"

struct guide {
	const struct demo_files *files;
	const struct demo_facts *facts;
	const struct config *pack; /* in a rack, the first */
	bool headless;
};

/* Waits for bmsd, writes the env file and, unless headless, gives the tour. Returns an exit code. */
int guide_run(const struct guide *guide);
