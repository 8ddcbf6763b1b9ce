#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/changes.h"
#include "daemon/control/cycle.h"
#include "daemon/in-use.h"
#include "daemon/log.h"
#include "daemon/publish/words.h"
#include "daemon/serve.h"
#include "daemon/store/latches.h"

#define EXIT_BAD_INPUT 2

enum mode {
	MODE_SERVE,
	MODE_CHECK_CONFIG,
	MODE_SAFE_STATE,
	MODE_SHIP
};

static const char usage[] = "Usage: bmsd [--config FILE] [--check-config | --safe-state | --ship]\n"
			    "Protects one battery pack, and serves D-Bus, Modbus-RTU and CAN.\n\n"
			    "  -c, --config FILE   use FILE in place of " CONFIG_DEFAULT_PATH "\n"
			    "      --check-config  check the file, touch no device, and exit\n"
			    "      --safe-state    open every path, stop balancing, and exit\n"
			    "      --ship          the last step of a power-off for ship mode; see bmsd(8)\n"
			    "  -h, --help          show this\n"
			    "      --version       show the version\n";

static void log_report(const char *doing, const struct report *report)
{
	char text[STATUS_TEXT_MAX] = "";

	if (!report->what)
		return;
	word_report(report, text, sizeof(text));
	log_say(LOG_WARNING, "%s: %s.", doing, text);
}

static int conclude(int result, struct safe_state state)
{
	if (result < 0) {
		log_say(LOG_ERR, "Cannot run: %s.", strerror(-result));
		return EXIT_FAILURE;
	}
	log_report("Safe state", &state.line);
	log_report("Safe state", &state.afe);
	if (!state.paths_open) {
		log_say(LOG_ERR, "The paths could not be confirmed open. Treat the pack as live.");
		return EXIT_FAILURE;
	}
	if (state.kept)
		log_say(LOG_WARNING,
		        "The load stays on, as on_exit says. Only the chip's own trips guard it.");
	else if (state.precharge_taken)
		log_say(LOG_WARNING,
		        "Both FETs are off. Another process holds the pre-charge line, which may be on: end it, and run this again.");
	else
		log_say(LOG_NOTICE, "Every path is open.");
	return EXIT_SUCCESS;
}

/* It shares the chip, so that it also works beside a bmsd that hangs. */
static int enter_safe_state(struct config *config, struct hal *hal, struct safe_state *ret)
{
	static struct cycle cycle;
	struct kept kept = { 0 };

	/* With on_exit = open, a disk that hangs must not stand between a pack and its safe state. */
	bool keeps = config->switches.on_exit == EXIT_KEEP_DISCHARGE;
	if (keeps)
		latches_load(config->store.directory, &kept);

	int result = cycle_init(&cycle, config, hal, HAL_SHARED, &kept);
	if (result >= 0)
		*ret = cycle_finish(&cycle);

	/* A chip that was put to sleep is silent, and its FETs are off. */
	if (result >= 0 && !keeps && ret->afe.error == -ENXIO) {
		latches_load(config->store.directory, &kept);
		result = kept.shipped ? cycle_init(&cycle, config, hal, HAL_SHARED, &kept) : 0;
		if (kept.shipped && result >= 0)
			*ret = cycle_finish(&cycle);
	}
	return result;
}

static int finish_shipping(struct config *config, struct hal *hal)
{
	static struct cycle cycle;

	int result = cycle_init(&cycle, config, hal, HAL_EXCLUSIVE, &(struct kept){ 0 });
	if (result < 0)
		return conclude(result, (struct safe_state){ 0 });

	struct report failure = cycle_finish_shipped(&cycle);
	log_report("Ship mode", &failure);
	if (!failure.what)
		log_say(LOG_NOTICE, "The monitor chip is asleep.");
	return failure.what ? EXIT_FAILURE : EXIT_SUCCESS;
}

static int run(enum mode mode, const char *path)
{
	static struct config config;
	struct complaints complaints = { 0 };
	struct safe_state state = { 0 };

	bool valid = config_read(path, &config, &complaints) && cycle_check_config(&config, &complaints);
	log_complaints(&complaints);

	/* A mistake elsewhere in the file is no reason to leave a pack switched on. */
	bool ending = mode == MODE_SAFE_STATE || mode == MODE_SHIP;
	const char *copy = ending ? in_use_prefer(&config, valid) : NULL;
	if (copy && !valid)
		log_say(LOG_NOTICE, "Going by %s, which bmsd last ran with.", copy);
	if (!copy && !valid)
		config.switches.on_exit = EXIT_OPEN;
	if (ending ? !config_reaches_switches(&config) : !valid) {
		if (mode != MODE_CHECK_CONFIG)
			log_say(LOG_ERR, "No device was touched. %s",
			        ending ? "Treat the pack as live."
			               : "Mend the file, and try it with 'bmsd --check-config'.");
		return EXIT_BAD_INPUT;
	}
	if (mode == MODE_CHECK_CONFIG) {
		printf("# %s is valid. With the defaults filled in, it says:\n", path);
		config_write(&config, stdout);
		return EXIT_SUCCESS;
	}

	struct hal hal = config.simulator.socket[0] ? hal_link(config.simulator.socket) : hal_kernel();
	if (mode == MODE_SHIP)
		return finish_shipping(&config, &hal);

	int result = (mode == MODE_SERVE ? serve : enter_safe_state)(&config, &hal, &state);
	return conclude(result, state);
}

static int refuse(const char *why)
{
	fprintf(stderr, "%sTry 'bmsd --help'.\n", why);
	return EXIT_BAD_INPUT;
}

int main(int argc, char **argv)
{
	static const struct option options[] = {
		{ "config", required_argument, NULL, 'c' },
		{ "check-config", no_argument, NULL, MODE_CHECK_CONFIG },
		{ "safe-state", no_argument, NULL, MODE_SAFE_STATE },
		{ "ship", no_argument, NULL, MODE_SHIP },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' },
		{ 0 },
	};
	const char *path = CONFIG_DEFAULT_PATH;
	enum mode mode = MODE_SERVE;
	int option;

	while ((option = getopt_long(argc, argv, "c:h", options, NULL)) != -1) {
		switch (option) {
		case 'c':
			path = optarg;
			break;
		case MODE_CHECK_CONFIG:
		case MODE_SAFE_STATE:
		case MODE_SHIP:
			if (mode != MODE_SERVE)
				return refuse(
					"bmsd: give only one of --check-config, --safe-state and --ship.\n");
			mode = (enum mode)option;
			break;
		case 'h':
			return fputs(usage, stdout) < 0;
		case 'V':
			return puts("bmsd " BMSD_VERSION) < 0;
		default:
			return refuse("");
		}
	}
	return optind < argc ? refuse("bmsd: a configuration file is given with --config.\n")
	                     : run(mode, path);
}
