/* bmsctl cell: work on one cell's logs, which needs no bmsd. It has options of its own. */
#pragma once

#include "ctl/ctl.h"

/* NAN, NULL or -1 where it was not given. */
struct cell_options {
	const char *input, *output, *model, *credit;
	double soc_percent, capacity_mah, current_error_ma, voltage_error_mv;
	int likeness;
	bool reversed;
};

/* argv[0] is "cell". */
enum exit_code verb_cell(int argc, char **argv);

enum exit_code cell_fit(const struct cell_options *options);
enum exit_code cell_replay(const struct cell_options *options);

/* Says it on standard error, and returns EXIT_USAGE. */
enum exit_code cell_refuse(const char *format, ...) PRINTF_LIKE(1, 2);
