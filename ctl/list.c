/* bmsctl list: the packs that run on this board. */
#include "ctl/ctl.h"
#include "lib/base/system.h"
#include "lib/status/json.h"

/* One that hangs must not hide the rest for long. */
#define ANSWER_US (2 * US_PER_S)

static const struct column columns[] = {
	{ "pack", "Pack", COLUMN_TEXT, 0 },
	{ "name", "Name", COLUMN_TEXT, 0 },
	{ "state", "State", COLUMN_TEXT, 0 },
	{ "soc_percent", "SoC %", COLUMN_NUMBER, 1 },
	{ "pack_mv", "Pack V", COLUMN_THOUSANDTHS, 2 },
	{ "current_ma", "Current A", COLUMN_THOUSANDTHS, 2 },
	{ "problems", "Faults and warnings", COLUMN_TEXT, 0 },
	{ 0 },
};

static json_t *row_of(struct ctl *ctl, const char *id)
{
	static const char *const keys[] = { "name",    "simulated",  "state", "soc_percent",
		                            "pack_mv", "current_ma", NULL };
	const struct status_faults *lists[] = { &ctl->status.faults, &ctl->status.warnings };
	json_t *row = json_pack("{ss}", "pack", id), *problems = json_array();

	if (bus_get_status(ctl->bus, id, NULL, &ctl->status) < 0) {
		status_clear(&ctl->status);
		ctl->status.state = STATE_SILENT;
	}
	for (size_t list = 0; list < ARRAY_LEN(lists); list++)
		for (unsigned i = 0; i < lists[list]->count; i++)
			json_array_append_new(problems, json_string(lists[list]->items[i].name));
	json_object_update_new(row, status_to_json(&ctl->status, keys));
	json_object_set_new(row, "problems", problems);
	return row;
}

enum exit_code verb_list(struct ctl *ctl)
{
	CLEANUP(sd_bus_error_free) sd_bus_error error = SD_BUS_ERROR_NULL;
	json_auto_t *rows = json_array();
	struct bus_packs packs = { 0 };

	enum exit_code code = client_join(ctl);
	if (code == EXIT_OK)
		code = client_explain(bus_list_packs(ctl->bus, &error, &packs), &error);
	if (code != EXIT_OK)
		return code;

	sd_bus_set_method_call_timeout(ctl->bus, ANSWER_US);
	for (unsigned i = 0; i < packs.count; i++)
		json_array_append_new(rows, row_of(ctl, packs.ids[i].text));
	if (packs.count == 0 && ctl->format == FORMAT_TABLE)
		puts("No bmsd is running.");
	else
		table_print(rows, columns, ctl->format);
	return EXIT_OK;
}
