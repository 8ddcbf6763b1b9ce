#include "daemon/serve.h"

#include "daemon/control/resident.h"
#include "daemon/interfaces.h"
#include "daemon/publish/compose.h"
#include "lib/base/heap.h"
#include "lib/base/system.h"

struct daemon {
	struct interfaces interfaces; /* first, so that each converts to the other */
	struct control control;
	struct tape tape;
};

static void refresh(struct interfaces *interfaces)
{
	struct hub *hub = &interfaces->hub;
	struct status *draft = interfaces_draft(interfaces);
	struct queued_request served[REQUESTS_MAX];
	size_t count = 0;

	/* Results before the snapshot, which is then at least as new as they are. */
	while (count < REQUESTS_MAX && request_queue_collect(&hub->control->requests, &served[count]))
		count++;
	hub->snapshot = snapshot_box_get(&hub->control->snapshots);

	keeping_listen(hub);
	keeping_recall(hub);
	status_compose(hub->config, hub->snapshot, hub->reports, monotonic_us(), draft);
	draft->saved = keeping_is_saved(hub);

	/* Only a completed cycle feeds the watchdog, so that a stuck control thread ends in a restart. */
	interfaces_publish(interfaces, hub->snapshot->cycles ? hub->snapshot->taken_us : 0);
	keeping_pass_on(hub);
	shipping_follow(hub);

	for (size_t i = 0; i < count; i++) {
		struct asker *asker = served[i].token;

		if (served[i].request.kind == REQUEST_LIMITS)
			reload_conclude(hub, &served[i]);
		if (asker)
			asker->note_served(asker, &served[i]);
	}
	modbus_service_follow(&interfaces->modbus);
	commands_answer_settled(&interfaces->bus);
	loan_answer(&interfaces->bus);
	struct complaints why;
	void *refused = reload_resume(hub, &why);
	if (refused)
		commands_refuse_reload(refused, &why);
}

static void log_start(const struct hub *hub, bool memory_locked)
{
	const struct config *config = hub->config;

	log_event(LOG_INFO, EVENT_START, "bmsd", "bmsd " BMSD_VERSION " guards '%s', %s of %d cells.",
	          config->pack.name, config_is_simulated(config) ? "a simulated pack" : "a pack",
	          config->core.cell_count);
	if (hub->shipping.stage != SHIP_NONE)
		log_say(LOG_NOTICE,
		        "The pack is in ship mode, until its button, a charger or 'bmsctl wake' ends that.");
	if (!hub->control->real_time)
		log_say(LOG_NOTICE, "No real-time priority is allowed, so a busy CPU can delay protection.");
	if (!memory_locked)
		log_say(LOG_NOTICE, "Locking memory is not allowed, so paging can delay protection.");
}

static int start_store(struct daemon *daemon, const struct config *config, const struct store_findings *found)
{
	const struct snapshot *first = snapshot_box_get(&daemon->control.snapshots);
	static struct recorder recorder;

	recorder = (struct recorder){ &daemon->tape, *config, first->core.front_end, .cursor = 0 };
	return store_start(&daemon->interfaces.store, &recorder, found);
}

int serve(struct config *config, struct hal *hal, struct safe_state *ret)
{
	static struct daemon daemon;
	struct interfaces *interfaces = &daemon.interfaces;
	CLEANUP(sd_event_unrefp) sd_event *event = NULL;
	struct store_findings found = interfaces_prepare(config);

	heap_keep_small();

	int result = sd_event_new(&event);
	if (result >= 0)
		result = tape_init(&daemon.tape, config);

	/* Before any thread allocates, which reserves far more than may be locked. */
	bool memory_locked = result >= 0 && resident_lock(&daemon.tape);
	if (result >= 0)
		result = control_start(&daemon.control, config, hal, &found.latches.kept, &daemon.tape);
	if (result < 0)
		return result;

	result = start_store(&daemon, config, &found);
	if (result < 0) {
		*ret = control_stop(&daemon.control);
		return result;
	}
	interfaces->refresh = refresh;
	interfaces->reload = reload_file_soon;
	interfaces->hub = (struct hub){
		.event = event,
		.config = config,
		.control = &daemon.control,
		.reload.file = *config,
		.shipping.stage = found.latches.kept.shipped ? SHIP_ASLEEP : SHIP_NONE,
	};
	interfaces_open(interfaces);
	log_start(&interfaces->hub, memory_locked);
	result = interfaces_follow(interfaces, daemon.control.news_fd);
	if (result >= 0)
		result = interfaces_run(interfaces);

	*ret = control_stop(&daemon.control);
	if (interfaces_close(interfaces))
		tape_free(&daemon.tape);
	return result;
}
