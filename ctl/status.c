/* bmsctl status: the whole pack on one screen. */
#include "ctl/ctl.h"
#include "lib/status/units.h"

/* More than this many are named without their messages, to keep to the screen. */
#define MESSAGES_MAX 3

static void print_charge_left(const struct status *status)
{
	char time[64] = "";
	bool emptying = status->to_empty_min != STATUS_UNKNOWN;
	int32_t minutes = emptying ? status->to_empty_min : status->to_full_min;

	if (status->soc_permille == STATUS_UNKNOWN) {
		print_row("Charge left", "unknown");
		return;
	}
	if (minutes != STATUS_UNKNOWN)
		text_append(time, sizeof(time), "; %s in %d h %02d min", emptying ? "empty" : "full",
		            minutes / 60, minutes % 60);
	print_row("Charge left", "%s, %s of %s (%s)%s", in_percent(status->soc_permille).text,
	          in_ampere_hours(status->remaining_mah).text, in_ampere_hours(status->full_mah).text,
	          status->soc_source == STATUS_UNKNOWN ? "unknown" : soc_source_names[status->soc_source],
	          time);
}

static unsigned cell_at(const struct status *status, int32_t mv)
{
	unsigned i = 0;

	while (i + 1 < status->cells_mv.count && status->cells_mv.values[i] != mv)
		i++;
	return i + 1;
}

static void print_readings(const struct status *status)
{
	char temps[TEMPS_MAX * 16] = "";

	print_row("Voltage", "%s", in_volts(status->pack_mv, 2).text);
	print_row("Current", "%s", in_amperes(status->current_ma).text);
	if (status->cell_min_mv == STATUS_UNKNOWN)
		print_row("Cells", "not all are known; see 'bmsctl cells'");
	else
		print_row("Cells", "%s (cell %u) to %s (cell %u), %d mV apart",
		          in_volts(status->cell_min_mv, 3).text, cell_at(status, status->cell_min_mv),
		          in_volts(status->cell_max_mv, 3).text, cell_at(status, status->cell_max_mv),
		          status->cell_max_mv - status->cell_min_mv);

	for (unsigned i = 0; i < status->temps_mdegc.count; i++)
		text_append(temps, sizeof(temps), "%s%s", i ? ", " : "",
		            in_celsius(status->temps_mdegc.values[i]).text);
	print_row("Temperature", "%s", temps);
	if (status->health_percent != STATUS_UNKNOWN)
		print_row("Health", "%d %%, after %d cycles", status->health_percent, status->cycles);
}

static void print_path(const struct status *status, enum path which, const char *label, const char *direction)
{
	const struct status_path *path = &status->paths[which];
	if (path->reason[0])
		print_row(label, "%s: %s",
		          !status->switches_confirmed ? "unknown"
		          : path->on                  ? "blocked"
		                                      : "off",
		          path->reason);
	else
		print_row(label, "on, at most %s, %s %s", in_amperes(path->limit_ma).text, direction,
		          in_volts(path->limit_mv, 2).text);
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

	if (ctl->json) {
		print_json(status, NULL);
		return EXIT_OK;
	}

	print_heading(status);
	print_charge_left(status);
	print_readings(status);
	print_path(status, PATH_CHARGE, "Charge", "up to");
	print_path(status, PATH_DISCHARGE, "Discharge", "down to");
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
