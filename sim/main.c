#include <getopt.h>
#include <string.h>

#include "sim/demo/demo.h"
#include "sim/installed.h"
#include "sim/live/kernel.h"
#include "sim/live/remote.h"
#include "sim/scenario/scenario.h"

#define EXIT_BAD_INPUT 2
#define DEFAULT_PROFILE "tida-010030"

static const char usage[] =
	"Usage: bms-sim VERB ...\n"
	"Simulated cells, switches and chips for bmsd.\n\n"
	"  demo [--profile NAME | --config FILE] [--dir DIR] [--headless]\n"
	"                  run the real bmsd on a simulated pack and a private bus\n"
	"  get             print the running pack's true values, as JSON\n"
	"  set KEY VALUE   change the running pack, as in 'set cell.3.mv 4260'\n"
	"  run FILE        run a scenario in virtual time: exit 0 if it held,\n"
	"                  1 if an expectation or a safety rule broke, 2 if it is wrong\n"
	"  kernel --config FILE\n"
	"                  put the simulated board behind /dev/i2c-N and /dev/gpiochipN\n";

struct choices {
	const char *profile, *config, *dir;
	bool headless;
};

static int refuse(const char *why)
{
	fprintf(stderr, "bms-sim: %s. Try 'bms-sim --help'.\n", why);
	return EXIT_BAD_INPUT;
}

static bool parse_choices(int argc, char **argv, struct choices *ret)
{
	static const struct option options[] = {
		{ "profile", required_argument, NULL, 'p' },
		{ "config", required_argument, NULL, 'c' },
		{ "dir", required_argument, NULL, 'd' },
		{ "headless", no_argument, NULL, 'H' },
		{ 0 },
	};
	int option;

	optind = 2;
	while ((option = getopt_long(argc, argv, "+", options, NULL)) != -1) {
		if (option == 'p')
			ret->profile = optarg;
		else if (option == 'c')
			ret->config = optarg;
		else if (option == 'd')
			ret->dir = optarg;
		else if (option == 'H')
			ret->headless = true;
		else
			return false;
	}
	return optind == argc && !(ret->profile && ret->config);
}

static bool load_config(const struct choices *choices, struct config *ret)
{
	static char profile_path[PATH_MAX];
	struct complaints complaints = { 0 };
	char why[512] = "";

	if (!choices->config && !installed_profile(choices->profile ? choices->profile : DEFAULT_PROFILE,
	                                           profile_path, why, sizeof(why))) {
		fprintf(stderr, "bms-sim: %s.\n", why);
		return false;
	}
	if (config_read(choices->config ? choices->config : profile_path, ret, &complaints) &&
	    cycle_check_config(ret, &complaints))
		return true;
	fputs(complaints.text, stderr);
	return false;
}

static int run_board(int argc, char **argv, bool demo)
{
	static struct config config;
	struct choices choices = { 0 };

	if (!parse_choices(argc, argv, &choices) ||
	    (!demo && (!choices.config || choices.dir || choices.headless)))
		return refuse(demo ? "'demo' takes --profile NAME or --config FILE, --dir DIR and --headless"
		                   : "'kernel' takes --config FILE");
	if (!load_config(&choices, &config))
		return EXIT_BAD_INPUT;
	return demo ? demo_run(&config, choices.dir, choices.headless) : kernel_run(&config);
}

int main(int argc, char **argv)
{
	const char *verb = argc > 1 ? argv[1] : "";

	if (strcmp(argv[argc - 1], "--help") == 0 || strcmp(argv[argc - 1], "-h") == 0)
		return fputs(usage, stdout) < 0;
	if (strcmp(verb, "--version") == 0)
		return puts("bms-sim " BMSD_VERSION) < 0;
	if (strcmp(verb, "demo") == 0 || strcmp(verb, "kernel") == 0)
		return run_board(argc, argv, strcmp(verb, "demo") == 0);
	if (strcmp(verb, "get") == 0)
		return argc == 2 ? remote_get() : refuse("'get' takes no argument");
	if (strcmp(verb, "set") == 0)
		return argc == 4 ? remote_set(argv[2], argv[3]) : refuse("'set' takes a key and a value");
	if (strcmp(verb, "run") == 0)
		return argc == 3 ? (int)scenario_run(argv[2]) : refuse("'run' takes one scenario file");
	return refuse("give a verb: demo, get, set, run or kernel");
}
