/* Runs a scenario in virtual time. bms-sim(1) gives the format. */
#pragma once

#include "lib/base/text-file.h"
#include "sim/scenario/actions.h"

struct scenario_options {
	const char *record_in; /* a folder for the recordings of its trips, or NULL */
	bool quiet;            /* unless something fails */
	bool rehearse_only;
};

/* Says on standard output that it held, or on standard error what did not. */
enum outcome scenario_run(const char *path, struct scenario_options options);

/* The same for a text, which it takes over. */
enum outcome scenario_play(const char *name, struct text_file file, struct scenario_options options);
