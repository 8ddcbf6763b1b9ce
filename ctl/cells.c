/* bmsctl cells: every cell and temperature sensor. */
#include <stdio.h>

#include "ctl/ctl.h"
#include "lib/status/units.h"

#define LEAK_WORTH_TELLING_PERMILLE 20

static int32_t item(const struct status_list *list, unsigned index)
{
	return index < list->count ? list->values[index] : STATUS_UNKNOWN;
}

static void append_health(char *text, size_t size, const struct status *status, unsigned index)
{
	int32_t permille = item(&status->cells_soc_permille, index),
		uohm = item(&status->resistances_uohm, index);
	int32_t leak_permille = item(&status->self_discharge_permille, index);

	if (permille != STATUS_UNKNOWN)
		text_append(text, size, ", %s", in_percent(permille).text);
	if (uohm != STATUS_UNKNOWN)
		text_append(text, size, ", %s mΩ", fixed_rounded(uohm, 3, uohm < 10000 ? 2 : 1).text);
	if (leak_permille >= LEAK_WORTH_TELLING_PERMILLE)
		text_append(text, size, ", loses %s a month", in_percent(leak_permille).text);
}

static void print_cell(const struct status *status, unsigned index)
{
	int32_t mv = status->cells_mv.values[index];
	char label[32] = "", text[256] = "";

	text_append(label, sizeof(label), "Cell %u", index + 1);
	text_append(text, sizeof(text), "%s", in_volts(mv, 3).text);
	if (status->cell_min_mv != status->cell_max_mv &&
	    (mv == status->cell_min_mv || mv == status->cell_max_mv) &&
	    status_list_find(&status->cells_mv, mv) == index + 1)
		text_append(text, sizeof(text), mv == status->cell_min_mv ? " lowest" : " highest");
	append_health(text, sizeof(text), status, index);
	if (status_list_has(&status->balancing, (int32_t)index + 1))
		text_append(text, sizeof(text), ", being bled");
	if (index < status->bled_mah.count && status->bled_mah.values[index] > 0)
		text_append(text, sizeof(text), " (%d mAh bled so far)", status->bled_mah.values[index]);
	print_row(label, "%s", text);
}

enum exit_code verb_cells(struct ctl *ctl)
{
	static const char *const keys[] = {
		"simulated", "cells_mv",          "cell_min_mv",      "cell_max_mv",
		"temps_c",   "fet_sensors",       "ambient_sensors",  "balancing",
		"bled_mah",  "cells_soc_percent", "resistances_uohm", "self_discharge_percent",
		NULL
	};
	const struct status *status = &ctl->status;
	char label[32];

	if (ctl->format == FORMAT_JSON) {
		print_json(status, keys);
		return EXIT_OK;
	}

	print_heading(status);
	if (status->members.count)
		print_row("Cells", "A rack has none of its own. Ask one of its packs, on that pack's board.");
	for (unsigned i = 0; i < status->cells_mv.count; i++)
		print_cell(status, i);
	for (unsigned i = 0; i < status->temps_mdegc.count; i++) {
		snprintf(label, sizeof(label), "Sensor %u", i + 1);
		print_row(label, "%s%s", in_celsius(status->temps_mdegc.values[i]).text,
		          sensor_role(status, i));
	}
	return EXIT_OK;
}
