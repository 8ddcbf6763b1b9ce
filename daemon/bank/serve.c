#include "daemon/bank/serve.h"

#include "daemon/bank/compose.h"
#include "daemon/interfaces.h"
#include "lib/base/system.h"

#define REFRESH_US (500 * US_PER_MS)
#define REFRESH_ACCURACY_US (20 * US_PER_MS)

struct daemon {
	struct interfaces interfaces; /* first, so that each converts to the other */
	struct pollers pollers;
	struct bank_state state;
};

static void refresh(struct interfaces *interfaces)
{
	struct daemon *daemon = (struct daemon *)interfaces;
	struct hub *hub = &interfaces->hub;
	struct poll polls[MEMBERS_MAX];

	pollers_copy(&daemon->pollers, polls);
	keeping_listen(hub);

	uint64_t now_us = monotonic_us();
	bank_compose(&daemon->state, hub->config, polls, hub->reports, now_us, interfaces_draft(interfaces));
	interfaces_publish(interfaces, now_us);
}

static int on_due(sd_event_source *source, uint64_t due_us, void *interfaces)
{
	(void)due_us;
	refresh(interfaces);
	sd_event_source_set_time_relative(source, REFRESH_US);
	return sd_event_source_set_enabled(source, SD_EVENT_ONESHOT);
}

static void refuse_reload(struct hub *hub)
{
	(void)hub;
	log_say(LOG_ERR, "Not reloaded: " BANK_RELOAD_WORDS ".");
}

int bank_serve(struct config *config)
{
	static struct daemon daemon;
	static struct recorder without_tape;
	struct interfaces *interfaces = &daemon.interfaces;
	CLEANUP(sd_event_unrefp) sd_event *event = NULL;
	struct store_findings found = interfaces_prepare(config);

	without_tape.config = *config;
	int result = sd_event_new(&event);
	if (result >= 0)
		result = pollers_start(&daemon.pollers, config);
	if (result >= 0)
		result = store_start(&interfaces->store, &without_tape, &found);
	if (result < 0)
		return result;

	interfaces->refresh = refresh;
	interfaces->reload = refuse_reload;
	interfaces->hub = (struct hub){ .event = event, .config = config };
	interfaces_open(interfaces);
	log_event(LOG_INFO, EVENT_START, "bmsd", "bmsd " BMSD_VERSION " serves '%s', a rack of %u packs.",
	          config->pack.name, config_member_count(config));
	result = sd_event_add_time_relative(event, NULL, CLOCK_MONOTONIC, REFRESH_US, REFRESH_ACCURACY_US,
	                                    on_due, interfaces);
	if (result >= 0)
		result = interfaces_run(interfaces);
	interfaces_close(interfaces);
	return result;
}
