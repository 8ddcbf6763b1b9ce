#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/bank/serve.h"
#include "daemon/changes.h"
#include "daemon/control/cycle.h"
#include "daemon/in-use.h"
#include "daemon/log.h"
#include "daemon/publish/words.h"
#include "daemon/serve.h"
#include "daemon/store/latches.h"
#include "gauge/model/configured.h"

#define EXIT_BAD_INPUT 2
#define IN_USE_WORDS "Going by the configuration that bmsd last ran with."

enum mode {
	MODE_SERVE,
	MODE_CHECK_CONFIG,
	MODE_SAFE_STATE,
	MODE_SHIP
};

static const char usage[] =
	"Usage: bmsd [--pack NAME] [--config FILE] [--check-config | --safe-state | --ship]\n"
	"Protects one battery pack, or joins several into a rack, and serves D-Bus, Modbus, CAN and NUT.\n\n"
	"      --pack NAME     be one of several on this board, with " CONFIG_PACKS_FOLDER "/NAME.conf\n"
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

/* The copy under /run first, since it needs no disk. */
static struct kept recall_latches(const struct config *config)
{
	struct latches latches;

	if (latches_load_copy(runtime_folder(config->path), &latches) < 0)
		latches_load(config->store.directory, NULL, &latches);
	return latches.kept;
}

/* It shares the chip, so that it also works beside a bmsd that hangs. */
static int make_safe(struct config *config, struct hal *hal, struct kept kept, struct safe_state *ret)
{
	static struct cycle cycle;
	int result = cycle_init(&cycle, config, hal, HAL_SHARED, &kept);

	if (result >= 0)
		*ret = cycle_finish(&cycle);
	return result;
}

static int enter_safe_state(struct config *config, struct hal *hal, struct safe_state *ret)
{
	if (config->switches.on_exit == EXIT_KEEP_DISCHARGE)
		return make_safe(config, hal, recall_latches(config), ret);

	/* The switches come before the store. But a chip that was put to sleep is rightly silent. */
	int result = make_safe(config, hal, (struct kept){ 0 }, ret);
	if (result >= 0 && ret->afe.error == -ENXIO && recall_latches(config).shipped)
		return make_safe(config, hal, (struct kept){ .shipped = true }, ret);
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

/* As --pack gives it. */
static struct pack_id chosen;

static bool read_config(const char *path, struct config *ret)
{
	struct complaints complaints = { 0 };
	bool valid = config_read_as(chosen.text[0] ? &chosen : NULL, path, ret, &complaints) &&
	             daemon_check_config(ret, &complaints);

	log_complaints(&complaints);
	return valid;
}

/*
 * A file that is valid may have been edited for the next start, though after a boot the board may have been
 * rewired. One that is wrong is no reason to leave a pack switched on.
 */
static bool find_way_to_switches(const char *path, struct config *ret)
{
	if (in_use_load_of_this_boot(path, ret) || read_config(path, ret))
		return true;
	if (in_use_load_of_any_boot(path, ret)) {
		log_say(LOG_NOTICE, IN_USE_WORDS);
		return true;
	}
	ret->switches.on_exit = EXIT_OPEN;
	ret->is_rack = false; /* a stray key must not keep a pack's paths closed */
	return config_reaches_switches(ret);
}

static int finish_check(const struct config *config)
{
	struct complaints complaints = { 0 };

	model_check(config, &complaints);
	log_complaints(&complaints);
	if (complaints.count)
		return EXIT_BAD_INPUT;
	printf("# %s is valid. With the defaults filled in, it says:\n", config->path);
	config_write(config, stdout);
	return EXIT_SUCCESS;
}

static int run_rack(enum mode mode, struct config *config)
{
	int result = mode == MODE_SERVE ? bank_serve(config) : 0;

	if (result < 0)
		return conclude(result, (struct safe_state){ 0 });
	log_say(LOG_NOTICE, "A rack has no switch of its own. Its packs go on protecting themselves.");
	return EXIT_SUCCESS;
}

static int run(enum mode mode, const char *path)
{
	static struct config config;
	struct safe_state state = { 0 };
	bool ending = mode == MODE_SAFE_STATE || mode == MODE_SHIP;

	if (!(ending ? find_way_to_switches : read_config)(path, &config)) {
		if (mode != MODE_CHECK_CONFIG)
			log_say(LOG_ERR, "No device was touched. %s",
			        ending ? "Treat the pack as live."
			               : "Mend the file, and try it with 'bmsd --check-config'.");
		return EXIT_BAD_INPUT;
	}
	if (mode == MODE_CHECK_CONFIG)
		return finish_check(&config);
	if (config.is_rack)
		return run_rack(mode, &config);

	struct hal hal = config.simulator.socket[0] ? hal_link(config.simulator.socket) : hal_kernel();
	if (mode == MODE_SHIP)
		return finish_shipping(&config, &hal);

	int result = (mode == MODE_SERVE ? serve : enter_safe_state)(&config, &hal, &state);

	/* The file may be valid, and still no longer lead to the chip. */
	struct afe_config tried = config.afe;
	if (mode == MODE_SAFE_STATE && state.afe.what && in_use_load_of_any_boot(path, &config) &&
	    (strcmp(tried.device, config.afe.device) != 0 || tried.address != config.afe.address ||
	     tried.crc != config.afe.crc)) {
		log_say(LOG_NOTICE, IN_USE_WORDS);
		result = enter_safe_state(&config, &hal, &state);
	}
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
		{ "pack", required_argument, NULL, 'p' },
		{ "check-config", no_argument, NULL, MODE_CHECK_CONFIG },
		{ "safe-state", no_argument, NULL, MODE_SAFE_STATE },
		{ "ship", no_argument, NULL, MODE_SHIP },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' },
		{ 0 },
	};
	static struct pack_place usual = { CONFIG_DEFAULT_PATH };
	const char *path = usual.text;
	enum mode mode = MODE_SERVE;
	int option;

	while ((option = getopt_long(argc, argv, "c:h", options, NULL)) != -1) {
		switch (option) {
		case 'c':
			path = optarg;
			break;
		case 'p':
			if (!pack_id_parse(optarg, &chosen))
				return refuse("bmsd: --pack takes " PACK_ID_RULE ".\n");
			usual = pack_config_path(chosen.text);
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
