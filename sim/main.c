#include <getopt.h>
#include <string.h>

#include "afe/drivers.h"
#include "lib/base/text.h"
#include "sim/campaign/campaign.h"
#include "sim/compare.h"
#include "sim/demo/demo.h"
#include "sim/installed.h"
#include "sim/live/kernel.h"
#include "sim/live/remote.h"
#include "sim/scenario/scenario.h"

#define EXIT_BAD_INPUT 2
#define DEFAULT_PROFILE "tida-010030"
#define DEFAULT_HOURS 100

static const char usage[] =
	"Usage: bms-sim VERB ...\n"
	"Simulated cells, switches and chips for bmsd.\n\n"
	"  demo [--profile NAME | --config FILE] [--dir DIR] [--headless]\n"
	"                  run the real bmsd on a simulated pack and a private bus\n"
	"  get             print the running pack's true values, as JSON\n"
	"  set KEY VALUE   change the running pack, as in 'set cell.3.mv 4260'\n"
	"  --pack NAME     before either: one pack of a rack, in place of its first\n"
	"  run FILE [--record DIR]\n"
	"                  run a scenario in virtual time: exit 0 if it held,\n"
	"                  1 if an expectation or a safety rule broke, 2 if it is wrong\n"
	"  campaign [--profile NAME | --config FILE] [--seed N] [--hours N] [--print]\n"
	"                  run random scenarios, and print the first that fails\n"
	"  replay FILE [--config FILE]\n"
	"                  feed a trip's recording to the core: exit 0 if it decides\n"
	"                  the same, 1 if not\n"
	"  kernel --config FILE\n"
	"                  put the simulated board behind /dev/i2c-N and /dev/gpiochipN\n";

struct choices {
	const char *profile, *config, *dir, *record;
	int64_t seed, hours;
	bool headless, print;
	const char *file;
};

static int refuse(const char *why)
{
	fprintf(stderr, "bms-sim: %s. Try 'bms-sim --help'.\n", why);
	return EXIT_BAD_INPUT;
}

static bool parse_count(const char *text, int64_t max, int64_t *ret)
{
	return text_to_fixed(text, 0, ret) >= 0 && *ret >= 0 && *ret <= max;
}

/* allowed: the letter of each option that the verb takes, and 'F' if it needs a file. */
static bool parse_choices(int argc, char **argv, const char *allowed, struct choices *ret)
{
	static const struct option options[] = {
		{ "profile", required_argument, NULL, 'p' },
		{ "config", required_argument, NULL, 'c' },
		{ "dir", required_argument, NULL, 'd' },
		{ "headless", no_argument, NULL, 'H' },
		{ "record", required_argument, NULL, 'r' },
		{ "seed", required_argument, NULL, 's' },
		{ "hours", required_argument, NULL, 'h' },
		{ "print", no_argument, NULL, 'P' },
		{ 0 },
	};
	int option;

	*ret = (struct choices){ .seed = 1, .hours = DEFAULT_HOURS };
	optind = 2;
	while ((option = getopt_long(argc, argv, "", options, NULL)) != -1) {
		if (!strchr(allowed, option) ||
		    (option == 's' && !parse_count(optarg, INT64_MAX, &ret->seed)) ||
		    (option == 'h' && !parse_count(optarg, INT32_MAX, &ret->hours)))
			return false;
		ret->profile = option == 'p' ? optarg : ret->profile;
		ret->config = option == 'c' ? optarg : ret->config;
		ret->dir = option == 'd' ? optarg : ret->dir;
		ret->record = option == 'r' ? optarg : ret->record;
		ret->headless |= option == 'H';
		ret->print |= option == 'P';
	}
	if (strchr(allowed, 'F'))
		ret->file = argv[optind++];
	return optind == argc && !(ret->profile && ret->config);
}

static bool load_config(const struct choices *choices, bool may_be_rack, struct config *ret)
{
	static char profile_path[PATH_MAX];
	struct complaints complaints = { 0 };
	char why[512] = "";

	if (!choices->config && !installed_profile(choices->profile ? choices->profile : DEFAULT_PROFILE,
	                                           profile_path, why, sizeof(why))) {
		fprintf(stderr, "bms-sim: %s.\n", why);
		return false;
	}
	bool valid = config_read_as(&(struct pack_id){ PACK_DEFAULT },
	                            choices->config ? choices->config : profile_path, ret, &complaints) &&
	             (may_be_rack ? afe_check_config : afe_check_pack_config)(ret, &complaints);
	fputs(complaints.text, stderr);
	return valid;
}

static struct config config;

static int run_demo(const struct choices *choices)
{
	return load_config(choices, true, &config) ? demo_run(&config, choices->dir, choices->headless)
	                                           : EXIT_BAD_INPUT;
}

static int run_kernel(const struct choices *choices)
{
	if (!choices->config)
		return refuse("'kernel' takes --config FILE");
	return load_config(choices, false, &config) ? kernel_run(&config) : EXIT_BAD_INPUT;
}

static int run_scenario(const struct choices *choices)
{
	return (int)scenario_run(choices->file, (struct scenario_options){ .record_in = choices->record });
}

static int run_campaign(const struct choices *choices)
{
	return (int)campaign_run(&(struct campaign){ (uint64_t)choices->seed, (uint64_t)choices->hours,
	                                             choices->profile, choices->config, choices->print });
}

static int run_replay(const struct choices *choices)
{
	if (choices->config && !load_config(choices, false, &config))
		return EXIT_BAD_INPUT;
	return (int)compare_with_recording(choices->file, choices->config ? &config : NULL);
}

static const struct verb {
	const char *name, *options;
	int (*run)(const struct choices *choices);
	const char *form;
} verbs[] = {
	{ "demo", "pcdH", run_demo,
	  "'demo' takes --profile NAME or --config FILE, --dir DIR and --headless" },
	{ "kernel", "c", run_kernel, "'kernel' takes --config FILE" },
	{ "run", "Fr", run_scenario, "'run' takes one scenario file, and --record DIR" },
	{ "campaign", "pcshP", run_campaign,
	  "'campaign' takes --profile NAME or --config FILE, --print, and a whole number for --seed and --hours" },
	{ "replay", "Fc", run_replay, "'replay' takes one recording, and --config FILE" },
};

int main(int argc, char **argv)
{
	const char *pack = argc > 3 && strcmp(argv[1], "--pack") == 0 ? argv[2] : NULL;
	int at = pack ? 3 : 1;
	const char *verb = argc > at ? argv[at] : "";

	if (strcmp(argv[argc - 1], "--help") == 0 || strcmp(argv[argc - 1], "-h") == 0)
		return fputs(usage, stdout) < 0;
	if (strcmp(verb, "--version") == 0)
		return puts("bms-sim " BMSD_VERSION) < 0;
	if (strcmp(verb, "get") == 0)
		return argc == at + 1 ? remote_get(pack) : refuse("'get' takes no argument");
	if (strcmp(verb, "set") == 0)
		return argc == at + 3 ? remote_set(pack, argv[at + 1], argv[at + 2])
		                      : refuse("'set' takes a key and a value");
	if (pack)
		return refuse("--pack goes only with 'get' and 'set'");

	for (const struct verb *each = verbs; each < verbs + ARRAY_LEN(verbs); each++) {
		struct choices choices;

		if (strcmp(verb, each->name) == 0)
			return parse_choices(argc, argv, each->options, &choices) ? each->run(&choices)
			                                                          : refuse(each->form);
	}
	return refuse("give a verb: demo, get, set, run, campaign, replay or kernel");
}
