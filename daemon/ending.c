#include "daemon/ending.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/control/cycle.h"
#include "daemon/log.h"
#include "daemon/publish/words.h"
#include "daemon/store/in-use.h"
#include "daemon/store/latches.h"
#include "lib/status/status.h"

#define IN_USE_WORDS "Going by the configuration that bmsd last ran with."

static void log_report(const char *doing, const struct report *report)
{
	char text[STATUS_TEXT_MAX] = "";

	if (!report->what)
		return;
	word_report(report, text, sizeof(text));
	log_say(LOG_WARNING, "%s: %s.", doing, text);
}

int ending_conclude(int result, struct safe_state state)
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

int ending_make_safe(const char *path, struct config *config, struct hal *hal)
{
	struct safe_state state = { 0 };
	struct afe_config tried = config->afe;
	int result = enter_safe_state(config, hal, &state);

	/* The file may be valid, and still no longer lead to the chip. */
	if (state.afe.what && in_use_load_of_any_boot(path, config) &&
	    (strcmp(tried.device, config->afe.device) != 0 || tried.address != config->afe.address ||
	     tried.crc != config->afe.crc)) {
		log_say(LOG_NOTICE, IN_USE_WORDS);
		result = enter_safe_state(config, hal, &state);
	}
	return ending_conclude(result, state);
}

int ending_ship(struct config *config, struct hal *hal)
{
	static struct cycle cycle;

	int result = cycle_init(&cycle, config, hal, HAL_EXCLUSIVE, &(struct kept){ 0 });
	if (result < 0)
		return ending_conclude(result, (struct safe_state){ 0 });

	struct report failure = cycle_finish_shipped(&cycle);
	log_report("Ship mode", &failure);
	if (!failure.what)
		log_say(LOG_NOTICE, "The monitor chip is asleep.");
	return failure.what ? EXIT_FAILURE : EXIT_SUCCESS;
}

/*
 * A file that is valid may have been edited for the next start, though after a boot the board may have been
 * rewired. One that is wrong is no reason to leave a pack switched on.
 */
bool ending_find_config(const char *path, bool (*read_config)(const char *, struct config *),
                        struct config *ret)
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
