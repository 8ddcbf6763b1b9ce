#include <getopt.h>
#include <stdio.h>
#include <string.h>

#include "ctl/ctl.h"

static const char usage[] =
	"Usage: bmsctl [OPTION...] [VERB]\n"
	"Shows and commands the battery pack that bmsd guards.\n\n"
	"  status             the whole pack on one screen (the default)\n"
	"  cells              every cell and temperature sensor\n"
	"  faults             faults and warnings, and what to do about them\n"
	"  clear [FAULT]      end that fault, or every one, if the cause has gone\n"
	"  charge on|off      release or hold the charge path\n"
	"  discharge on|off   release or hold the discharge path\n"
	"  reload             take the limits from the configuration file anew\n"
	"  ship [--yes]       drop the load, power off, and put the monitor chip to sleep\n"
	"  wake               end ship mode on a board that is still running\n\n"
	"With status, cells and faults:\n"
	"  --json             print JSON\n"
	"  --check            exit with 1 unless both paths are in service\n\n"
	"Exit codes: 0 done, 1 the pack is not as asked, 2 wrong usage,\n"
	"3 no answer from bmsd, 4 not allowed.\n";

enum takes {
	TAKES_NOTHING,
	TAKES_OPTIONAL_NAME,
	TAKES_ON_OR_OFF
};

static const struct verb {
	const char *name;
	enum exit_code (*run)(struct ctl *ctl);
	enum takes takes;
	bool only_reads;
} verbs[] = {
	{ "status", verb_status, TAKES_NOTHING, true },  { "cells", verb_cells, TAKES_NOTHING, true },
	{ "faults", verb_faults, TAKES_NOTHING, true },  { "clear", verb_clear, TAKES_OPTIONAL_NAME, false },
	{ "charge", verb_path, TAKES_ON_OR_OFF, false }, { "discharge", verb_path, TAKES_ON_OR_OFF, false },
	{ "reload", verb_reload, TAKES_NOTHING, false }, { "ship", verb_ship, TAKES_NOTHING, false },
	{ "wake", verb_wake, TAKES_NOTHING, false },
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

static enum exit_code run(struct ctl *ctl, int argument_count)
{
	const struct verb *verb = verbs;

	while (verb < verbs + ARRAY_LEN(verbs) && strcmp(verb->name, ctl->verb) != 0)
		verb++;
	if (verb == verbs + ARRAY_LEN(verbs))
		return refuse(ctl->verb, "is not a verb");
	if (argument_count > (verb->takes != TAKES_NOTHING))
		return refuse(ctl->verb, "has too many arguments");
	if (verb->takes == TAKES_ON_OR_OFF &&
	    (!ctl->argument || (strcmp(ctl->argument, "on") != 0 && strcmp(ctl->argument, "off") != 0)))
		return refuse(ctl->verb, "needs 'on' or 'off'");
	if ((ctl->json || ctl->check) && !verb->only_reads)
		return refuse(ctl->verb, "takes neither --json nor --check");
	if (ctl->yes && verb->run != verb_ship)
		return refuse(ctl->verb, "asks nothing, and so takes no --yes");

	enum exit_code code = client_fetch_status(ctl);
	if (code == EXIT_OK)
		code = verb->run(ctl);
	return code == EXIT_OK && ctl->check && !in_service(&ctl->status) ? EXIT_REFUSED : code;
}

int main(int argc, char **argv)
{
	static const struct option options[] = {
		{ "json", no_argument, NULL, 'j' },    { "check", no_argument, NULL, 'c' },
		{ "yes", no_argument, NULL, 'y' },     { "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' }, { 0 },
	};
	static struct ctl ctl;
	int option;

	while ((option = getopt_long(argc, argv, "h", options, NULL)) != -1) {
		switch (option) {
		case 'j':
			ctl.json = true;
			break;
		case 'c':
			ctl.check = true;
			break;
		case 'y':
			ctl.yes = true;
			break;
		case 'h':
			return fputs(usage, stdout) < 0;
		case 'V':
			return puts("bmsctl " BMSD_VERSION) < 0;
		default:
			fputs("Try 'bmsctl --help'.\n", stderr);
			return EXIT_USAGE;
		}
	}
	ctl.verb = optind < argc ? argv[optind++] : "status";
	ctl.argument = optind < argc ? argv[optind] : NULL;

	enum exit_code code = run(&ctl, argc - optind);
	sd_bus_flush_close_unref(ctl.bus);
	if (fflush(stdout) != 0) {
		perror("bmsctl: cannot write");
		return EXIT_REFUSED;
	}
	return (int)code;
}
