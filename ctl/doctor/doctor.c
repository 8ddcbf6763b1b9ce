/* bmsctl doctor: is the board as its configuration says? It needs no bmsd, and disturbs none. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "afe/drivers.h"
#include "ctl/ctl.h"
#include "ctl/doctor/checks.h"
#include "gauge/bq34z100.h"
#include "gauge/configured-model.h"

#define ANSWER_US (2 * US_PER_S)

static bool check_config(const char *given, struct config *config, struct findings *findings)
{
	struct complaints complaints = { 0 };
	char *rest;

	if (pack_read_config(given, config, &complaints))
		afe_check_config(config, &complaints);
	for (char *line = strtok_r(complaints.text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
		findings_add(findings, FINDING_PROBLEM, "config", "%s", line);
	if (complaints.count)
		return false;
	if (config->simulator.socket[0] || check_access("config", config->path, R_OK, "", findings))
		findings_add(findings, FINDING_OK, "config", "%s is valid.", config->path);
	return true;
}

static void check_model(const struct config *config, struct findings *findings)
{
	struct complaints complaints = { 0 };

	model_check(config, &complaints);
	if (complaints.count)
		findings_add(findings, FINDING_PROBLEM, "model", "%s", text_trim(complaints.text));
	else if (config->gauge.model[0] && (config->simulator.socket[0] ||
	                                    check_access("model", config->gauge.model, R_OK, "", findings)))
		findings_add(findings, FINDING_OK, "model", "%s suits the pack's chemistry.",
		             config->gauge.model);
}

static void check_board(const struct config *config, struct findings *findings)
{
	struct hal hal = config->simulator.socket[0] ? hal_link(config->simulator.socket) : hal_kernel();

	check_model(config, findings);
	if (config->simulator.socket[0]) {
		findings_add(findings, FINDING_NOTE, "devices",
		             "Not checked: the pack is simulated, and has no device nodes.");
		afe_examine(config, &hal, findings);
		return;
	}
	if (config->afe.chip == AFE_BQ79606A ? check_serial(config->afe.device, findings)
	                                     : check_i2c(config->afe.device, config->afe.address, findings))
		afe_examine(config, &hal, findings);
	if (config->gauge.chip != GAUGE_NONE)
		check_i2c(config->gauge.device, BQ34Z100_ADDRESS, findings);
	check_lines(config, findings);
	check_files(config, findings);
	check_ports(config, findings);
}

/* Only bmsd opens the store's files, so what is wrong inside them is for it to say. */
static void check_daemon(struct ctl *ctl, const struct config *config, struct findings *findings)
{
	static const enum fault of_the_store[] = { FAULT_LATCHES_LOST, FAULT_STORE_FAILED,
		                                   FAULT_STORE_REPLACED };

	if (sd_bus_open_system(&ctl->bus) < 0 || sd_bus_set_method_call_timeout(ctl->bus, ANSWER_US) < 0 ||
	    bus_get_status(ctl->bus, pack_chosen()->text, NULL, &ctl->status) < 0) {
		findings_add(
			findings, FINDING_NOTE, "bmsd",
			"It does not answer, so it may not be guarding the pack, and the store's files are not checked.");
		return;
	}
	if (strcmp(ctl->status.name, config->pack.name) != 0) {
		findings_add(
			findings, FINDING_NOTE, "bmsd",
			"The one that answers guards '%s', not '%s', so the store's files are not checked.",
			ctl->status.name, config->pack.name);
		return;
	}
	if (ctl->status.faults.count + ctl->status.warnings.count)
		findings_add(findings, FINDING_NOTE, "bmsd",
		             "It runs, and 'bmsctl faults' has something to say.");
	else
		findings_add(findings, FINDING_OK, "bmsd", "It runs, with no fault or warning.");
	for (size_t i = 0; i < ARRAY_LEN(of_the_store); i++) {
		const struct fault_def *def = &fault_defs[of_the_store[i]];
		const struct status_fault *fault = status_find_fault(
			def->blocks ? &ctl->status.faults : &ctl->status.warnings, def->name);

		if (fault)
			findings_add(findings, FINDING_PROBLEM, "store", "%s", fault->message);
	}
}

static enum exit_code report(const struct findings *findings, enum format format)
{
	static const char *const results[] = { "ok", "note", "problem" }, *const labels[] = { "ok", "note",
		                                                                              "PROBLEM" };
	json_auto_t *rows = json_array();
	unsigned problems = 0;

	for (const struct finding *each = findings->items; each < findings->items + findings->count; each++) {
		char message[sizeof(each->message)];

		problems += each->kind == FINDING_PROBLEM;
		memcpy(message, each->message, sizeof(message));
		text_make_plain(message);
		json_array_append_new(rows, json_pack("{ss ss ss}", "result", results[each->kind], "check",
		                                      each->check, "message", message));
		if (format == FORMAT_TABLE)
			print_row(labels[each->kind], "%s: %s", each->check, message);
	}
	if (format == FORMAT_JSON)
		table_print(rows, NULL, format);
	else if (problems)
		printf("%u problem%s found.\n", problems, problems == 1 ? " was" : "s were");
	else
		puts("No problem was found.");
	return problems ? EXIT_REFUSED : EXIT_OK;
}

enum exit_code verb_doctor(struct ctl *ctl)
{
	static struct config config;
	static struct findings findings;

	if (check_config(ctl->config, &config, &findings)) {
		if (!config.is_rack)
			check_board(&config, &findings);
		else if (!config.simulator.socket[0])
			check_ports(&config, &findings);
		check_store(&config, &findings);
		check_daemon(ctl, &config, &findings);
	}
	return report(&findings, ctl->format);
}
