#include "daemon/serve.h"

#include <signal.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <systemd/sd-daemon.h>

#include "daemon/can/sender.h"
#include "daemon/changes.h"
#include "daemon/dbus/server.h"
#include "daemon/in-use.h"
#include "daemon/log.h"
#include "daemon/modbus/rtu.h"
#include "daemon/modbus/tcp.h"
#include "daemon/nut/driver.h"
#include "daemon/publish/compose.h"
#include "daemon/uart/port.h"
#include "lib/base/system.h"
#include "lib/status/units.h"

#define TICK_ACCURACY_US (10 * US_PER_MS)
#define STORE_RETRY_US (200 * US_PER_MS)
#define WATCHDOG_FEED_US (400 * US_PER_MS)

struct daemon {
	struct hub hub;
	struct control control;
	struct tape tape;
	struct store store;
	struct bus_server bus;
	struct modbus_service modbus;
	struct rtu_server rtu;
	struct tcp_server tcp;
	struct can_sender can[VOICE_COUNT];
	struct nut_driver nut;
	struct uart_port uart;
	struct status statuses[2]; /* the hub's, and the one before */
	uint64_t fed_us;           /* when the cycle that last fed the watchdog was taken */
};

static const char *switch_word(const struct status *status, enum path path)
{
	return !status->switches_confirmed ? "unknown" : status->paths[path].on ? "on" : "off";
}

/* Only a completed cycle feeds the watchdog, so that a stuck control thread ends in a restart. */
static void tell_systemd(struct daemon *daemon, const struct snapshot *snapshot)
{
	const struct status *status = daemon->hub.status;

	if (snapshot->cycles == 0 || snapshot->taken_us < daemon->fed_us + WATCHDOG_FEED_US)
		return;
	sd_notifyf(false, "%sWATCHDOG=1\nSTATUS=%s%s; charge %s, discharge %s",
	           daemon->fed_us ? "" : "READY=1\n", status->simulated ? "simulated pack: " : "",
	           status->faults.count ? status->faults.items[0].name : state_name(status->state),
	           switch_word(status, PATH_CHARGE), switch_word(status, PATH_DISCHARGE));
	daemon->fed_us = snapshot->taken_us;
}

static void refresh(struct daemon *daemon)
{
	const struct status *before = daemon->hub.status;
	struct status *after = &daemon->statuses[before == &daemon->statuses[0]];
	struct queued_request served[REQUESTS_MAX];
	size_t count = 0;

	/* Results before the snapshot, which is then at least as new as they are. */
	while (count < REQUESTS_MAX && request_queue_collect(&daemon->control.requests, &served[count]))
		count++;
	const struct snapshot *snapshot = snapshot_box_get(&daemon->control.snapshots);

	daemon->hub.snapshot = snapshot;
	keeping_listen(&daemon->hub);
	status_compose(daemon->hub.config, snapshot, daemon->hub.reports, monotonic_us(), after);
	after->saved = keeping_is_saved(&daemon->hub);
	daemon->hub.status = after;
	tell_systemd(daemon, snapshot);
	log_changes(before, after);
	keeping_pass_on(&daemon->hub);
	bus_server_announce(&daemon->bus, before);
	shipping_follow(&daemon->hub);

	for (size_t i = 0; i < count; i++) {
		struct asker *asker = served[i].token;

		if (served[i].request.kind == REQUEST_LIMITS)
			reload_conclude(&daemon->hub, &served[i]);
		if (asker)
			asker->note_served(asker, &served[i]);
	}
	modbus_service_follow(&daemon->modbus);
	commands_answer_settled(&daemon->bus);
	queries_answer(&daemon->bus);
	loan_answer(&daemon->bus);
	struct complaints why;
	void *refused = reload_resume(&daemon->hub, &why);
	if (refused)
		commands_refuse_reload(refused, &why);
}

static int on_news(sd_event_source *source, int fd, uint32_t events, void *context)
{
	eventfd_t count;

	(void)source, (void)events;
	eventfd_read(fd, &count);
	refresh(context);
	return 0;
}

static int on_tick(sd_event_source *source, uint64_t due_us, void *context)
{
	struct daemon *daemon = context;
	uint64_t now_us = monotonic_us();

	/* With no news at all, this is what turns old readings unknown. */
	refresh(daemon);
	for (enum can_voice voice = 0; voice < VOICE_COUNT; voice++)
		can_sender_tick(&daemon->can[voice]);
	rtu_server_tick(&daemon->rtu);
	tcp_server_tick(&daemon->tcp);
	nut_driver_tick(&daemon->nut);
	uart_port_tick(&daemon->uart);
	bus_server_tick(&daemon->bus);
	log_tick();

	sd_event_source_set_time(source, (now_us - due_us < HUB_TICK_US ? due_us : now_us) + HUB_TICK_US);
	return sd_event_source_set_enabled(source, SD_EVENT_ONESHOT);
}

static int on_hangup(sd_event_source *source, const struct signalfd_siginfo *info, void *hub)
{
	char who[32];

	(void)source;
	snprintf(who, sizeof(who), "user %u by SIGHUP", info->ssi_uid);
	log_command(who, "Reload", "");
	reload_file_soon(hub);
	return 0;
}

static int run_loop(struct daemon *daemon)
{
	sd_event *event = daemon->hub.event;
	CLEANUP(sd_event_source_unrefp) sd_event_source *tick = NULL;

	int result = sd_event_add_signal(event, NULL, SIGTERM, NULL, NULL);
	if (result >= 0)
		result = sd_event_add_signal(event, NULL, SIGINT, NULL, NULL);
	if (result >= 0)
		result = sd_event_add_signal(event, NULL, SIGHUP, on_hangup, &daemon->hub);
	if (result >= 0)
		result = sd_event_add_io(event, NULL, daemon->control.news_fd, EPOLLIN, on_news, daemon);
	if (result >= 0)
		result = sd_event_add_io(event, NULL, daemon->store.news_fd, EPOLLIN, on_news, daemon);
	if (result >= 0)
		result = sd_event_add_time_relative(event, &tick, CLOCK_MONOTONIC, 0, TICK_ACCURACY_US,
		                                    on_tick, daemon);
	if (result >= 0)
		result = sd_event_source_set_priority(tick, HUB_PRIORITY_PERIODIC);
	return result < 0 ? result : sd_event_loop(event);
}

static void log_start(const struct daemon *daemon, bool memory_locked)
{
	const struct config *config = daemon->hub.config;

	log_event(LOG_INFO, EVENT_START, "bmsd", "bmsd " BMSD_VERSION " guards '%s', %s of %d cells.",
	          config->pack.name, config_is_simulated(config) ? "a simulated pack" : "a pack",
	          config->core.cell_count);
	if (daemon->hub.shipping.stage != SHIP_NONE)
		log_say(LOG_NOTICE,
		        "The pack is in ship mode, until its button, a charger or 'bmsctl wake' ends that.");
	if (!daemon->control.real_time)
		log_say(LOG_NOTICE, "No real-time priority is allowed, so a busy CPU can delay protection.");
	if (!memory_locked)
		log_say(LOG_NOTICE, "Locking memory is not allowed, so paging can delay protection.");
}

/* Before the control thread exists, so that it inherits the mask. */
static void block_signals(void)
{
	sigset_t handled;

	sigemptyset(&handled);
	sigaddset(&handled, SIGTERM);
	sigaddset(&handled, SIGINT);
	sigaddset(&handled, SIGHUP);
	sigprocmask(SIG_BLOCK, &handled, NULL);
	signal(SIGPIPE, SIG_IGN);
}

static bool has_stored_before(const struct config *config)
{
	static struct config last;

	return in_use_load_of_any_boot(config->path, &last) &&
	       strcmp(last.store.directory, config->store.directory) == 0;
}

/* The latches are read only under the lock, or they could be older than what another bmsd has acknowledged.
 */
static struct store_findings open_store(const struct config *config)
{
	struct store_findings found;

	for (bool first = true; (found.folder_fd = folder_claim(config->store.directory)) == -EBUSY;
	     first = false) {
		if (first)
			log_say(LOG_WARNING, "Waiting, since another bmsd has the store in %s.",
			        config->store.directory);
		sd_notify(false, "EXTEND_TIMEOUT_USEC=10000000\nSTATUS=another bmsd has the store");
		sleep_us(STORE_RETRY_US);
	}
	found.file = latches_load(config->store.directory, runtime_folder(config->path), &found.latches);
	if (found.folder_fd < 0 && found.file == LATCHES_SOUND && !found.latches.serial &&
	    has_stored_before(config))
		found.latches.kept.latches[FAULT_LATCHES_LOST].latched = true;
	return found;
}

static int start_store(struct daemon *daemon, const struct store_findings *found)
{
	const struct snapshot *first = snapshot_box_get(&daemon->control.snapshots);
	static struct recorder recorder;

	recorder =
		(struct recorder){ &daemon->tape, *daemon->hub.config, first->core.front_end, .cursor = 0 };
	return store_start(&daemon->store, &recorder, found);
}

/* The last cycle may have latched a fault that nothing has seen yet. */
static void stop_store(struct daemon *daemon)
{
	refresh(daemon);
	if (daemon->hub.keeping.row.last_ms > daemon->hub.keeping.row.first_ms)
		store_add_history(&daemon->store, &daemon->hub.keeping.row);
	log_event(LOG_INFO, EVENT_STOP, "bmsd", "bmsd is stopping.");
	log_set_up(daemon->hub.config->pack.name, NULL, NULL);
	if (store_stop(&daemon->store))
		tape_free(&daemon->tape);
	else
		log_say(LOG_WARNING, "The disk does not answer, so the latest history is lost%s.",
		        daemon->hub.status->saved ? "" : ", and the latest latches and holds are not on it");
}

static int serve_interfaces(struct daemon *daemon, bool memory_locked)
{
	daemon->uart = (struct uart_port){ .manual.hub = &daemon->hub };
	bus_server_init(&daemon->bus, &daemon->hub);
	modbus_service_init(&daemon->modbus, &daemon->hub);
	rtu_server_init(&daemon->rtu, &daemon->modbus);
	tcp_server_init(&daemon->tcp, &daemon->modbus);
	for (enum can_voice voice = 0; voice < VOICE_COUNT; voice++)
		can_sender_init(&daemon->can[voice], &daemon->hub, voice);
	nut_driver_init(&daemon->nut, &daemon->hub);
	log_set_up(daemon->hub.config->pack.name, store_add_event, &daemon->store);
	log_start(daemon, memory_locked);
	refresh(daemon);
	return run_loop(daemon);
}

static void close_interfaces(struct daemon *daemon)
{
	for (enum can_voice voice = 0; voice < VOICE_COUNT; voice++)
		can_sender_close(&daemon->can[voice]);
	nut_driver_close(&daemon->nut);
	uart_port_close(&daemon->uart);
	rtu_server_close(&daemon->rtu);
	tcp_server_close(&daemon->tcp);
	bus_server_close(&daemon->bus);
}

int serve(struct config *config, struct hal *hal, struct safe_state *ret)
{
	static struct daemon daemon;
	CLEANUP(sd_event_unrefp) sd_event *event = NULL;
	struct store_findings found = open_store(config);

	block_signals();
	in_use_save_for_this_boot(config);
	int result = sd_event_new(&event);
	if (result >= 0)
		result = tape_init(&daemon.tape, config);

	/* Before any thread allocates, which reserves far more than may be locked. */
	bool memory_locked = mlockall(MCL_CURRENT) == 0;
	if (result >= 0)
		result = control_start(&daemon.control, config, hal, &found.latches.kept, &daemon.tape);
	if (result < 0)
		return result;

	daemon.hub = (struct hub){
		.event = event,
		.config = config,
		.control = &daemon.control,
		.status = &daemon.statuses[0],
		.keeping.store = &daemon.store,
		.reload.file = *config,
		.shipping.stage = found.latches.kept.shipped ? SHIP_ASLEEP : SHIP_NONE,
	};
	result = start_store(&daemon, &found);
	if (result < 0) {
		*ret = control_stop(&daemon.control);
		return result;
	}
	result = serve_interfaces(&daemon, memory_locked);

	sd_notify(false, "STOPPING=1");
	*ret = control_stop(&daemon.control);
	stop_store(&daemon);
	close_interfaces(&daemon);
	return result;
}
