/* bmsctl cells: every cell and thermistor. */
#include <stdio.h>

#include "ctl/ctl.h"
#include "lib/status/units.h"

static const char *remark(const struct status *status, int32_t mv)
{
	if (status->cell_min_mv == status->cell_max_mv)
		return "";
	return mv == status->cell_min_mv ? "lowest" : mv == status->cell_max_mv ? "highest" : "";
}

enum exit_code verb_cells(struct ctl *ctl)
{
	static const char *const keys[] = { "simulated", "cells_mv",  "cell_min_mv", "cell_max_mv",
		                            "temps_c",   "balancing", NULL };
	const struct status *status = &ctl->status;
	char label[32];

	if (ctl->json) {
		print_json(status, keys);
		return EXIT_OK;
	}

	print_heading(status);
	for (unsigned i = 0; i < status->cells_mv.count; i++) {
		int32_t mv = status->cells_mv.values[i];

		snprintf(label, sizeof(label), "Cell %u", i + 1);
		print_row(label, "%s %s", in_volts(mv, 3).text, remark(status, mv));
	}
	for (unsigned i = 0; i < status->temps_mdegc.count; i++) {
		snprintf(label, sizeof(label), "Thermistor %u", i + 1);
		print_row(label, "%s", in_celsius(status->temps_mdegc.values[i]).text);
	}
	return EXIT_OK;
}
