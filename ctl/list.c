/* bmsctl list: the packs that run on this board. */
#include "ctl/ctl.h"
#include "lib/base/system.h"
#include "lib/status/json.h"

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

static int fill_row(sd_bus_message *answer, void *row, sd_bus_error *unused)
{
	static const char *const keys[] = { "name",    "simulated",  "state", "soc_percent",
		                            "pack_mv", "current_ma", NULL };
	static struct status status;
	const struct status_faults *lists[] = { &status.faults, &status.warnings };
	json_t *problems = json_array();

	(void)unused;
	if (sd_bus_message_is_method_error(answer, NULL) || bus_read_status(answer, &status) < 0) {
		status_clear(&status);
		status.state = STATE_SILENT;
	}
	for (size_t list = 0; list < ARRAY_LEN(lists); list++)
		for (unsigned i = 0; i < lists[list]->count; i++)
			json_array_append_new(problems, json_string(lists[list]->items[i].name));
	json_object_update_new(row, status_to_json(&status, keys));
	json_object_set_new(row, "problems", problems);
	return 1; /* or after a time-out, sd_bus_process() would say that it has done nothing */
}

/* All are asked at once, so that those which hang cost one wait between them. */
static int fill_rows(sd_bus *bus, const struct bus_packs *packs, json_t *rows)
{
	int result = 0;

	for (unsigned i = 0; i < packs->count && result >= 0; i++) {
		CLEANUP(sd_bus_message_unrefp) sd_bus_message *call = NULL;

		json_array_append_new(rows, json_pack("{ss}", "pack", packs->ids[i].text));
		result = bus_new_status_call(bus, packs->ids[i].text, &call);
		if (result >= 0)
			result = sd_bus_call_async(bus, NULL, call, fill_row, json_array_get(rows, i),
			                           ANSWER_US);
	}
	for (unsigned i = 0; i < packs->count; i++)
		while (result >= 0 && !json_object_get(json_array_get(rows, i), "problems"))
			if ((result = sd_bus_process(bus, NULL)) == 0)
				result = sd_bus_wait(bus, NEVER);
	return result;
}

enum exit_code verb_list(struct ctl *ctl)
{
	CLEANUP(sd_bus_error_free) sd_bus_error error = SD_BUS_ERROR_NULL;
	json_auto_t *rows = json_array();
	struct bus_packs packs = { 0 };

	enum exit_code code = client_join(ctl);
	if (code == EXIT_OK)
		code = client_explain(bus_list_packs(ctl->bus, &error, &packs), &error);
	if (code == EXIT_OK)
		code = client_explain(fill_rows(ctl->bus, &packs, rows), &error);
	if (code != EXIT_OK)
		return code;
	if (packs.count == 0 && ctl->format == FORMAT_TABLE)
		puts("No bmsd is running.");
	else
		table_print(rows, columns, ctl->format);
	return EXIT_OK;
}
