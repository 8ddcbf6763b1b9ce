/* bmsctl status: the whole pack on one screen. */
#include <string.h>

#include "ctl/ctl.h"
#include "lib/status/units.h"

/* More than this many are named without their messages, to keep to the screen. */
#define MESSAGES_MAX 3
#define TEMPS_LISTED_MAX 11

static void print_charge_left(const struct status *status)
{
	char text[64] = "";
	struct number_text left = time_left(status);

	if (status->soc_permille == STATUS_UNKNOWN) {
		print_row("Charge left", "unknown");
		return;
	}
	print_row("Charge left", "%s ± %d (%s), %s of %s", in_percent(status->soc_permille).text,
	          (int)divide_up(status->soc_bound_permille, 10),
	          word_of(soc_source_names, status->soc_source), in_ampere_hours(status->remaining_mah).text,
	          in_ampere_hours(status->full_mah).text);
	if (status->remaining_mwh != STATUS_UNKNOWN)
		text_append(text, sizeof(text), "%s Wh", fixed_rounded(status->remaining_mwh, 3, 0).text);
	if (left.text[0])
		text_append(text, sizeof(text), "%s%s", text[0] ? ", " : "", left.text);
	if (text[0])
		print_row("", "%s", text);
}

static void print_temperatures(const struct status *status)
{
	const struct status_list *temps = &status->temps_mdegc;
	bool summed_up = temps->count > TEMPS_LISTED_MAX;
	char text[TEMPS_MAX * 32] = "";

	if (status->members.count)
		text_append(text, sizeof(text), "%s to %s", in_celsius(status->temp_min_mdegc).text,
		            in_celsius(status->temp_max_mdegc).text);
	else if (summed_up && status->temp_min_mdegc == STATUS_UNKNOWN)
		text_append(text, sizeof(text), "not all are known; see 'bmsctl cells'");
	else if (summed_up)
		text_append(text, sizeof(text), "%s (sensor %u) to %s (sensor %u)",
		            in_celsius(status->temp_min_mdegc).text,
		            status_list_find(temps, status->temp_min_mdegc),
		            in_celsius(status->temp_max_mdegc).text,
		            status_list_find(temps, status->temp_max_mdegc));
	for (unsigned i = 0; i < temps->count; i++)
		if (!summed_up || sensor_role(status, i)[0])
			text_append(text, sizeof(text), "%s%s%s", text[0] ? ", " : "",
			            in_celsius(temps->values[i]).text, sensor_role(status, i));
	print_row("Temperature", "%s", text);
}

static void print_readings(const struct status *status)
{
	if (status->terminal_mv == STATUS_UNKNOWN || status->paths[PATH_DISCHARGE].on)
		print_row("Voltage", "%s", in_volts(status->pack_mv, 2).text);
	else
		print_row("Voltage", "%s; %s at the terminals", in_volts(status->pack_mv, 2).text,
		          in_volts(status->terminal_mv, 1).text);
	print_row("Current", "%s", in_amperes(status->current_ma).text);
	if (status->members.count)
		print_row("Cells", "%s to %s", in_volts(status->cell_min_mv, 3).text,
		          in_volts(status->cell_max_mv, 3).text);
	else if (status->cell_min_mv == STATUS_UNKNOWN)
		print_row("Cells", "not all are known; see 'bmsctl cells'");
	else
		print_row("Cells", "%s (cell %u) to %s (cell %u), %d mV apart",
		          in_volts(status->cell_min_mv, 3).text,
		          status_list_find(&status->cells_mv, status->cell_min_mv),
		          in_volts(status->cell_max_mv, 3).text,
		          status_list_find(&status->cells_mv, status->cell_max_mv),
		          status->cell_max_mv - status->cell_min_mv);

	print_temperatures(status);
	if (status->health_percent != STATUS_UNKNOWN)
		print_row("Health", "%d %%, after %d cycles", status->health_percent, status->cycles);
	else if (status->cycles > 0)
		print_row("Health", "not learned yet, after %d cycles", status->cycles);
}

static void print_balancing(const struct status *status)
{
	const char *state = word_of(balancing_state_names, status->balancing_state);
	char cells[CELLS_MAX * 4] = "";

	for (unsigned i = 0; i < status->balancing.count; i++)
		text_append(cells, sizeof(cells), "%s%d", i ? ", " : "", status->balancing.values[i]);
	if (cells[0])
		print_row("Balancing", "bleeding cell%s %s", status->balancing.count > 1 ? "s" : "", cells);
	else if (strcmp(state, "bleeding") == 0)
		print_row("Balancing", "paused to measure");
	else if (strcmp(state, "hot") == 0)
		print_row("Balancing", "stopped by heat");
}

/* A limit that is simply the configured one needs no explaining. */
static void append_limit(char *text, size_t size, const char *lead, struct number_text amount,
                         const char *reason)
{
	text_append(text, size, ", %s %s", lead, amount.text);
	if (reason[0] && strcmp(reason, "configured") != 0)
		text_append(text, size, " (%s)", reason);
}

static void print_path(const struct status *status, enum path which, const char *label, const char *direction)
{
	const struct status_path *path = &status->paths[which];
	char text[3 * STATUS_TEXT_MAX] = "on";

	if (path->reason[0]) {
		print_row(label, "%s: %s",
		          !status->switches_confirmed ? "unknown"
		          : path->on                  ? "blocked"
		                                      : "off",
		          path->reason);
		return;
	}
	append_limit(text, sizeof(text), "at most", in_amperes(path->limit_ma), path->limit_ma_reason);
	append_limit(text, sizeof(text), direction, in_volts(path->limit_mv, 2), path->limit_mv_reason);
	print_row(label, "%s", text);
}

static void print_modes(const struct status *status)
{
	if (strcmp(word_of(charge_phase_names, status->charge_phase), "absorption") == 0)
		print_row("Phase", "absorption%s",
		          strcmp(word_of(balancing_state_names, status->balancing_state), "bleeding") == 0
		                  ? ", until the cells are level"
		                  : "");
	if (status->on_battery || status->battery_low)
		print_row("UPS", "%s%s", status->on_battery ? "on battery" : "on mains",
		          status->battery_low ? ", battery low" : "");
	if (status->manual)
		print_row("UART", "manual mode");
	if (!status->comms_enabled)
		print_row("Field buses", "silent: the communication-enable input is off");
	if (status->restart_pending)
		print_row("Restart", "pending, since bmsd has been upgraded. Use 'systemctl restart'%s.",
		          status->members.count ? ", which moves no switch" : " when the load may drop");
}

static void print_chip_trips(const struct status *status)
{
	if (status->chip_overvoltage_mv == STATUS_UNKNOWN)
		print_row("Chip trips", "not confirmed");
	else
		print_row("Chip trips", "over %s, under %s, %s, short circuit %s",
		          in_volts(status->chip_overvoltage_mv, 3).text,
		          in_volts(status->chip_undervoltage_mv, 3).text,
		          in_amperes(status->chip_overcurrent_ma).text,
		          in_amperes(status->chip_short_circuit_ma).text);
}

static void print_names(const char *label, const struct status_faults *faults)
{
	char names[STATUS_FAULTS_MAX * sizeof(faults->items[0].name)] = "";

	for (unsigned i = 0; i < faults->count; i++)
		text_append(names, sizeof(names), "%s%s", i ? ", " : "", faults->items[i].name);
	print_row(label, "%s", faults->count ? names : "none");
}

enum exit_code verb_status(struct ctl *ctl)
{
	const struct status *status = &ctl->status;

	if (ctl->format == FORMAT_JSON) {
		print_json(status, NULL);
		return EXIT_OK;
	}

	print_heading(status);
	print_charge_left(status);
	print_readings(status);
	print_path(status, PATH_CHARGE, "Charge", "up to");
	print_path(status, PATH_DISCHARGE, "Discharge", "down to");
	if (status->contactors != CONTACTORS_STATE_NONE)
		print_row("Contactors", "%s",
		          status->contactors == CONTACTORS_STATE_WINDOW
		                  ? "closed for a window"
		                  : word_of(contactors_names, status->contactors));
	print_balancing(status);
	print_modes(status);
	if (status->members.count)
		print_members(status);
	else
		print_chip_trips(status);
	if (status->faults.count + status->warnings.count <= MESSAGES_MAX) {
		print_faults(status);
	} else {
		print_names("Faults", &status->faults);
		print_names("Warnings", &status->warnings);
		print_row("", "'bmsctl faults' explains each.");
	}
	return EXIT_OK;
}
