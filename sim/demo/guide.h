/* The demo's guide: a process of its own, which meets bmsd and the simulator as a user would. */
#pragma once

#include "sim/demo/files.h"

struct guide {
	const struct demo_files *files;
	const struct config *config;
	const char *rs485, *uart; /* the second is empty unless configured */
	pid_t bmsd;
	bool headless;
};

/* Waits for bmsd, writes the env file and, unless headless, gives the tour. Returns an exit code. */
int guide_run(const struct guide *guide);
