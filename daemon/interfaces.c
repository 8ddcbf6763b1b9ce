#include "daemon/interfaces.h"

#include <limits.h>
#include <signal.h>
#include <sys/eventfd.h>
#include <systemd/sd-daemon.h>

#include "daemon/changes.h"
#include "daemon/store/in-use.h"
#include "lib/base/system.h"
#include "lib/base/text.h"
#include "lib/status/units.h"

#define TICK_ACCURACY_US (10 * US_PER_MS)
#define STORE_RETRY_US (200 * US_PER_MS)
#define WATCHDOG_FEED_US (400 * US_PER_MS)

static const char *switch_word(const struct status *status, enum path path)
{
	return !status->switches_confirmed ? "unknown" : status->paths[path].on ? "on" : "off";
}

static void tell_systemd(struct interfaces *interfaces, uint64_t worked_us)
{
	const struct status *status = interfaces->hub.status;

	if (worked_us < interfaces->fed_us + WATCHDOG_FEED_US)
		return;
	sd_notifyf(false, "%sWATCHDOG=1\nSTATUS=%s%s; charge %s, discharge %s",
	           interfaces->fed_us ? "" : "READY=1\n", status->simulated ? "simulated pack: " : "",
	           status->faults.count ? status->faults.items[0].name : state_name(status->state),
	           switch_word(status, PATH_CHARGE), switch_word(status, PATH_DISCHARGE));
	interfaces->fed_us = worked_us;
}

void interfaces_publish(struct interfaces *interfaces, uint64_t worked_us)
{
	const struct status *before = interfaces->hub.status;

	interfaces_draft(interfaces)->restart_pending = interfaces->replaced;
	interfaces->hub.status = interfaces_draft(interfaces);
	tell_systemd(interfaces, worked_us);
	log_changes(before, interfaces->hub.status);
	keeping_add_history(&interfaces->hub);
	bus_server_announce(&interfaces->bus, before);
	queries_answer(&interfaces->bus);
}

static int on_news(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct interfaces *interfaces = context;
	eventfd_t count;

	(void)source, (void)events;
	eventfd_read(fd, &count);
	interfaces->refresh(interfaces);
	return 0;
}

int interfaces_follow(struct interfaces *interfaces, int news_fd)
{
	return sd_event_add_io(interfaces->hub.event, NULL, news_fd, EPOLLIN, on_news, interfaces);
}

/* The kernel knows this without asking the disk. */
static bool program_is_replaced(void)
{
	char path[PATH_MAX + 16] = "";

	return readlink("/proc/self/exe", path, sizeof(path) - 1) > 0 && text_ends_with(path, " (deleted)");
}

static int on_tick(sd_event_source *source, uint64_t due_us, void *context)
{
	struct interfaces *interfaces = context;
	uint64_t now_us = monotonic_us();

	interfaces->replaced = program_is_replaced();

	/* With no news at all, this is what turns old readings unknown. */
	interfaces->refresh(interfaces);
	for (enum can_voice voice = 0; voice < VOICE_COUNT; voice++)
		can_sender_tick(&interfaces->can[voice]);
	rtu_server_tick(&interfaces->rtu);
	tcp_server_tick(&interfaces->tcp);
	nut_driver_tick(&interfaces->nut);
	uart_port_tick(&interfaces->uart);
	bus_server_tick(&interfaces->bus);
	log_tick();

	sd_event_source_set_time(source, (now_us - due_us < HUB_TICK_US ? due_us : now_us) + HUB_TICK_US);
	return sd_event_source_set_enabled(source, SD_EVENT_ONESHOT);
}

static int on_hangup(sd_event_source *source, const struct signalfd_siginfo *info, void *context)
{
	struct interfaces *interfaces = context;
	char who[32];

	(void)source;
	snprintf(who, sizeof(who), "user %u by SIGHUP", info->ssi_uid);
	log_command(who, "Reload", "");
	interfaces->reload(&interfaces->hub);
	return 0;
}

int interfaces_run(struct interfaces *interfaces)
{
	sd_event *event = interfaces->hub.event;
	CLEANUP(sd_event_source_unrefp) sd_event_source *tick = NULL;

	interfaces->refresh(interfaces);
	int result = sd_event_add_signal(event, NULL, SIGTERM, NULL, NULL);
	if (result >= 0)
		result = sd_event_add_signal(event, NULL, SIGINT, NULL, NULL);
	if (result >= 0)
		result = sd_event_add_signal(event, NULL, SIGHUP, on_hangup, interfaces);
	if (result >= 0)
		result = interfaces_follow(interfaces, interfaces->store.news_fd);
	if (result >= 0)
		result = sd_event_add_time_relative(event, &tick, CLOCK_MONOTONIC, 0, TICK_ACCURACY_US,
		                                    on_tick, interfaces);
	if (result >= 0)
		result = sd_event_source_set_priority(tick, HUB_PRIORITY_PERIODIC);
	if (result >= 0)
		result = sd_event_loop(event);
	sd_notify(false, "STOPPING=1");
	return result;
}

/* Every later thread inherits the mask. */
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
struct store_findings interfaces_prepare(const struct config *config)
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

	block_signals();
	in_use_save_for_this_boot(config);
	return found;
}

void interfaces_open(struct interfaces *interfaces)
{
	struct hub *hub = &interfaces->hub;

	hub->status = &interfaces->statuses[0];
	hub->keeping.store = &interfaces->store;
	interfaces->uart = (struct uart_port){ .manual.hub = hub };
	bus_server_init(&interfaces->bus, hub);
	modbus_service_init(&interfaces->modbus, hub);
	rtu_server_init(&interfaces->rtu, &interfaces->modbus);
	tcp_server_init(&interfaces->tcp, &interfaces->modbus);
	for (enum can_voice voice = 0; voice < VOICE_COUNT; voice++)
		can_sender_init(&interfaces->can[voice], hub, voice);
	nut_driver_init(&interfaces->nut, hub);
	log_set_up(hub->config->pack.name, store_add_event, &interfaces->store);
}

/* The last cycle may have latched a fault that nothing has seen yet. */
static bool stop_store(struct interfaces *interfaces)
{
	const struct hub *hub = &interfaces->hub;

	interfaces->refresh(interfaces);
	if (hub->keeping.row.last_ms > hub->keeping.row.first_ms)
		store_add_history(&interfaces->store, &hub->keeping.row);
	log_event(LOG_INFO, EVENT_STOP, "bmsd", "bmsd is stopping.");
	log_set_up(hub->config->pack.name, NULL, NULL);
	if (store_stop(&interfaces->store))
		return true;
	log_say(LOG_WARNING, "The disk does not answer, so the latest history is lost%s.",
	        hub->status->saved ? "" : ", and the latest latches and holds are not on it");
	return false;
}

bool interfaces_close(struct interfaces *interfaces)
{
	bool stopped = stop_store(interfaces);

	for (enum can_voice voice = 0; voice < VOICE_COUNT; voice++)
		can_sender_close(&interfaces->can[voice]);
	nut_driver_close(&interfaces->nut);
	uart_port_close(&interfaces->uart);
	rtu_server_close(&interfaces->rtu);
	tcp_server_close(&interfaces->tcp);
	bus_server_close(&interfaces->bus);
	return stopped;
}
