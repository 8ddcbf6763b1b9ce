#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "afe/drivers.h"
#include "daemon/bank/serve.h"
#include "daemon/changes.h"
#include "daemon/ending.h"
#include "daemon/log.h"
#include "daemon/serve.h"
#include "gauge/configured-model.h"

#define EXIT_BAD_INPUT 2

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

/* As --pack gives it. */
static struct pack_id chosen;

static bool read_config(const char *path, struct config *ret)
{
	struct complaints complaints = { 0 };
	bool valid = config_read_as(chosen.text[0] ? &chosen : NULL, path, ret, &complaints) &&
	             afe_check_config(ret, &complaints);

	log_complaints(&complaints);
	return valid;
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
		return ending_conclude(result, (struct safe_state){ 0 });
	log_say(LOG_NOTICE, "A rack has no switch of its own. Its packs go on protecting themselves.");
	return EXIT_SUCCESS;
}

static int run(enum mode mode, const char *path)
{
	static struct config config;
	struct safe_state state = { 0 };
	bool ending = mode == MODE_SAFE_STATE || mode == MODE_SHIP;

	if (!(ending ? ending_find_config(path, read_config, &config) : read_config(path, &config))) {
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
		return ending_ship(&config, &hal);
	if (mode == MODE_SAFE_STATE)
		return ending_make_safe(path, &config, &hal);

	int result = serve(&config, &hal, &state);
	return ending_conclude(result, state);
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
