#include "ctl/cell/verbs.h"

#include <getopt.h>
#include <math.h>
#include <string.h>

#include "gauge/guess.h"

#define TRY_HELP " Try 'bmsctl cell --help'."

static const char usage[] =
	"Usage: bmsctl cell fit DIR -o MODEL [--credit TEXT]\n"
	"       bmsctl cell replay --model MODEL [OPTION...] LOG.csv\n"
	"Fits a model to a folder of one cell's logs, or runs bmsd's estimator on a log.\n\n"
	"  -o, --output MODEL    the file to write\n"
	"  --credit TEXT         who measured the logs, to be kept in the model\n"
	"  --model MODEL         a file, or one that is built in: nmc, nca or lfp\n"
	"  --soc PERCENT         the state of charge at the first row; else it is unknown\n"
	"  --capacity MAH        for another cell than the model's\n"
	"  --same cell|make|chemistry\n"
	"                        what this cell has in common with the model's: 'cell' by\n"
	"                        default, and 'chemistry' with --capacity\n"
	"  --current-error MA    the most that the log may read at rest; 1 % of the\n"
	"                        capacity an hour by default\n"
	"  --voltage-error MV    how far its voltage is typically off; 0 by default\n"
	"  --reverse-current     the logs' current is positive while discharging\n\n"
	"A log is CSV with the columns time_s, current_a, voltage_v and temperature_c.\n"
	"DIR holds ocv_discharge_*.csv, ocv_charge_*.csv, and runs under a changing load.\n";

static const struct option options[] = {
	{ "output", required_argument, NULL, 'o' },
	{ "credit", required_argument, NULL, 'w' },
	{ "model", required_argument, NULL, 'm' },
	{ "soc", required_argument, NULL, 's' },
	{ "capacity", required_argument, NULL, 'q' },
	{ "same", required_argument, NULL, 'l' },
	{ "current-error", required_argument, NULL, 'i' },
	{ "voltage-error", required_argument, NULL, 'v' },
	{ "reverse-current", no_argument, NULL, 'r' },
	{ "help", no_argument, NULL, 'h' },
	{ 0 },
};

static const char *const likenesses[] = {
	[LIKENESS_CELL] = "cell", [LIKENESS_MAKE] = "make", [LIKENESS_CHEMISTRY] = "chemistry", NULL
};

enum exit_code cell_refuse(const char *format, ...)
{
	char text[2048] = "";
	va_list arguments;

	va_start(arguments, format);
	text_append_va(text, sizeof(text), format, arguments);
	va_end(arguments);
	fprintf(stderr, "bmsctl: %s\n", text);
	return EXIT_USAGE;
}

static bool take_number(const struct option *option, double min, double max, double *ret)
{
	char *end;

	*ret = strtod(optarg, &end);
	if (end != optarg && (!*end || (option->val == 's' && strcmp(end, "%") == 0)) && *ret >= min &&
	    *ret <= max)
		return true;
	cell_refuse("--%s takes a number from %.8g to %.8g, and not '%s'.", option->name, min, max, optarg);
	return false;
}

static bool take_option(const struct option *option, struct cell_options *given)
{
	switch (option->val) {
	case 's':
		return take_number(option, 0, 100, &given->soc_percent);
	case 'q':
		return take_number(option, 100, 1e7, &given->capacity_mah);
	case 'i':
		return take_number(option, 0.01, 1e6, &given->current_error_ma);
	case 'v':
		return take_number(option, 0, 100, &given->voltage_error_mv);
	case 'l':
		given->likeness = text_find(likenesses, optarg);
		if (given->likeness < 0)
			cell_refuse("--same takes cell, make or chemistry, and not '%s'.", optarg);
		return given->likeness >= 0;
	case 'r':
		return given->reversed = true;
	default:
		*(option->val == 'o'   ? &given->output
		  : option->val == 'w' ? &given->credit
		                       : &given->model) = optarg;
		return true;
	}
}

enum exit_code verb_cell(int argc, char **argv)
{
	struct cell_options given = { .soc_percent = NAN,
		                      .capacity_mah = NAN,
		                      .current_error_ma = NAN,
		                      .voltage_error_mv = NAN,
		                      .likeness = -1 };
	bool fits = argc > 1 && strcmp(argv[1], "fit") == 0,
	     replays = argc > 1 && strcmp(argv[1], "replay") == 0;
	static char name[] = "bmsctl cell"; /* for getopt's own messages */

	argv[0] = name;
	for (int letter; (letter = getopt_long(argc, argv, "ho:", options, NULL)) != -1;) {
		const struct option *option = options;

		while (option->name && option->val != letter)
			option++;
		if (letter == 'h')
			return fputs(usage, stdout) < 0 ? EXIT_REFUSED : EXIT_OK;
		if (!option->name)
			return cell_refuse("that option is wrong." TRY_HELP);
		if ((fits || replays) && !strchr(fits ? "owr" : "msqlivr", letter))
			return cell_refuse("'cell %s' takes no --%s." TRY_HELP, fits ? "fit" : "replay",
			                   option->name);
		if (!take_option(option, &given))
			return EXIT_USAGE;
	}

	given.input = argv[argc - 1];
	if (fits && (argc - optind != 2 || !given.output))
		return cell_refuse("'cell fit' needs one folder, and -o MODEL." TRY_HELP);
	if (replays && (argc - optind != 2 || !given.model))
		return cell_refuse("'cell replay' needs --model MODEL, and one log." TRY_HELP);
	if (!fits && !replays)
		return cell_refuse("'cell' needs 'fit' or 'replay'; 'cells' shows the pack's." TRY_HELP);
	return fits ? cell_fit(&given) : cell_replay(&given);
}
