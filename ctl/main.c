#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "ctl/cell/verbs.h"
#include "ctl/gauge/job.h"

static const char usage[] =
	"Usage: bmsctl [OPTION...] [VERB]\n"
	"Shows and commands the battery pack that bmsd guards.\n\n"
	"  status             the whole pack on one screen (the default)\n"
	"  watch              the same, live, with a bar for each cell; q ends it\n"
	"  list               the packs that run on this board\n"
	"  cells              every cell and temperature sensor\n"
	"  faults             faults and warnings, and what to do about them\n"
	"  clear [FAULT]      end that fault, or every one, if the cause has gone\n"
	"  charge on|off      release or hold the charge path\n"
	"  discharge on|off   release or hold the discharge path\n"
	"  reload             take the limits from the configuration file anew\n"
	"  ship [--yes]       drop the load, power off, and put the monitor chip to sleep\n"
	"  wake               end ship mode on a board that is still running\n"
	"  events             what has happened, and who commanded what\n"
	"  history            charge, voltage, current and temperature over time\n"
	"  recording [N|last] list the recorded trips, or show the samples around one\n"
	"  doctor             check the board against its configuration; needs no bmsd\n"
	"  cell fit|replay    fit a cell model to logs, or try one; see 'cell --help'\n"
	"  gauge VERB         set up, calibrate and teach the gauge; see 'gauge --help'\n\n"
	"  --pack NAME        one of several packs, as 'list' names them\n"
	"  --json             print JSON; with any verb that only shows\n"
	"  --csv              print CSV; with list, events, history and recording\n"
	"  --since WHEN       with events and history: 90m, 7d or '2026-03-01 14:30'\n"
	"  --until WHEN       likewise\n"
	"  --step LENGTH      with history: a row for each 5m, 1h or the like\n"
	"  --config FILE      with doctor: in place of /etc/bmsd/bmsd.conf\n"
	"  --check            with status, cells and faults: exit with 1 unless both\n"
	"                     paths are in service\n\n"
	"Exit codes: 0 done, 1 the pack is not as asked, 2 wrong usage,\n"
	"3 no answer from bmsd, 4 not allowed.\n";

enum takes {
	TAKES_NOTHING,
	TAKES_OPTIONAL_NAME,
	TAKES_ON_OR_OFF
};

static const struct option options[] = {
	{ "json", no_argument, NULL, 'j' },
	{ "csv", no_argument, NULL, 'v' },
	{ "check", no_argument, NULL, 'c' },
	{ "yes", no_argument, NULL, 'y' },
	{ "since", required_argument, NULL, 's' },
	{ "until", required_argument, NULL, 'u' },
	{ "step", required_argument, NULL, 't' },
	{ "config", required_argument, NULL, 'f' },
	{ "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, 'V' },
	{ 0 },
};

static const struct verb {
	const char *name;
	enum exit_code (*run)(struct ctl *ctl);
	const char *options; /* by their letters above */
	enum takes takes;
	bool needs_status;
} verbs[] = {
	{ "status", verb_status, "jc", TAKES_NOTHING, true },
	{ "watch", verb_watch, "", TAKES_NOTHING, false },
	{ "list", verb_list, "jv", TAKES_NOTHING, false },
	{ "cells", verb_cells, "jc", TAKES_NOTHING, true },
	{ "faults", verb_faults, "jc", TAKES_NOTHING, true },
	{ "clear", verb_clear, "", TAKES_OPTIONAL_NAME, true },
	{ "charge", verb_path, "", TAKES_ON_OR_OFF, true },
	{ "discharge", verb_path, "", TAKES_ON_OR_OFF, true },
	{ "reload", verb_reload, "", TAKES_NOTHING, true },
	{ "ship", verb_ship, "y", TAKES_NOTHING, true },
	{ "wake", verb_wake, "", TAKES_NOTHING, true },
	{ "events", verb_events, "jvsu", TAKES_NOTHING, false },
	{ "history", verb_history, "jvsut", TAKES_NOTHING, false },
	{ "recording", verb_recording, "jv", TAKES_OPTIONAL_NAME, false },
	{ "doctor", verb_doctor, "jf", TAKES_NOTHING, false },
};

static enum exit_code refuse(const char *verb, const char *why)
{
	fprintf(stderr, "bmsctl: '%s' %s. Try 'bmsctl --help'.\n", verb, why);
	return EXIT_USAGE;
}

static bool in_service(const struct status *status)
{
	if (status->state == STATE_STANDBY)
		return status->paths[PATH_CHARGE].limit_ma && status->paths[PATH_DISCHARGE].limit_ma;
	return !status->paths[PATH_CHARGE].reason[0] && !status->paths[PATH_DISCHARGE].reason[0];
}

static enum exit_code run(struct ctl *ctl, int argument_count, const char *const *given)
{
	const struct verb *verb = verbs;

	while (verb < verbs + ARRAY_LEN(verbs) && strcmp(verb->name, ctl->verb) != 0)
		verb++;
	if (strcmp(ctl->verb, "cell") == 0 || strcmp(ctl->verb, "gauge") == 0)
		return refuse(ctl->verb, "must come before its options");
	if (verb == verbs + ARRAY_LEN(verbs))
		return refuse(ctl->verb, "is not a verb");
	if (argument_count > (verb->takes != TAKES_NOTHING))
		return refuse(ctl->verb, "has too many arguments");
	if (verb->takes == TAKES_ON_OR_OFF &&
	    (!ctl->argument || (strcmp(ctl->argument, "on") != 0 && strcmp(ctl->argument, "off") != 0)))
		return refuse(ctl->verb, "needs 'on' or 'off'");
	for (const struct option *option = options; option->name; option++) {
		char why[32] = "";

		text_append(why, sizeof(why), "takes no --%s", option->name);
		if (given[option->val] && !strchr(verb->options, option->val))
			return refuse(ctl->verb, why);
	}
	if (given['j'] && given['v'])
		return refuse(ctl->verb, "takes --json or --csv, and not both");

	enum exit_code code = verb->needs_status ? client_fetch_status(ctl) : EXIT_OK;
	if (code == EXIT_OK)
		code = verb->run(ctl);
	return code == EXIT_OK && ctl->check && !in_service(&ctl->status) ? EXIT_REFUSED : code;
}

static int once_written(enum exit_code code)
{
	if (fflush(stdout) != 0 || ferror(stdout)) {
		perror("bmsctl: cannot write");
		return EXIT_REFUSED;
	}
	return (int)code;
}

int main(int argc, char **argv)
{
	static struct ctl ctl;
	const char *given[CHAR_MAX] = { 0 };
	int option;

	if (!pack_choose(&argc, argv))
		return EXIT_USAGE;
	if (argc > 1 && strcmp(argv[1], "cell") == 0)
		return once_written(verb_cell(argc - 1, argv + 1));
	if (argc > 1 && strcmp(argv[1], "gauge") == 0)
		return once_written(verb_gauge(argc - 1, argv + 1));
	while ((option = getopt_long(argc, argv, "h", options, NULL)) != -1) {
		if (option == 'h')
			return fputs(usage, stdout) < 0;
		if (option == 'V')
			return puts("bmsctl " BMSD_VERSION) < 0;
		if (option == '?') {
			fputs("Try 'bmsctl --help'.\n", stderr);
			return EXIT_USAGE;
		}
		given[option] = optarg ? optarg : "";
	}
	ctl.format = given['j'] ? FORMAT_JSON : given['v'] ? FORMAT_CSV : FORMAT_TABLE;
	ctl.check = given['c'];
	ctl.yes = given['y'];
	ctl.since = given['s'];
	ctl.until = given['u'];
	ctl.step = given['t'];
	ctl.config = given['f'];
	ctl.verb = optind < argc ? argv[optind++] : "status";
	ctl.argument = optind < argc ? argv[optind] : NULL;

	enum exit_code code = run(&ctl, argc - optind, given);
	sd_bus_flush_close_unref(ctl.bus);
	return once_written(code);
}
