#include "daemon/can/sender.h"

#include "daemon/can/inverter.h"
#include "daemon/listener.h"
#include "lib/base/system.h"

/* What has not gone by then is dropped: the next set is truer, and SMA wants 200 ms between two. */
#define SET_WITHIN_US (750 * US_PER_MS)

/* For the drivers that call a frame sent as it enters their queue. */
#define RETRY_US (10 * US_PER_MS)

_Static_assert(INVERTER_FRAMES_MAX <= NATIVE_FRAMES_MAX, "a sender must hold either set");

void can_sender_init(struct can_sender *sender, struct hub *hub, enum can_voice voice)
{
	const struct config *config = hub->config;

	*sender = (struct can_sender){
		hub, voice, { config->can.interface, config->simulator.socket, INVERTER_IDS }, .input = NULL
	};
	if (voice == VOICE_NATIVE) {
		sender->port.interface = config->can_native.interface;
		sender->port.own = NATIVE_IDS(config->can_native.node);
	}
}

void can_sender_close(struct can_sender *sender)
{
	sender->input = sd_event_source_disable_unref(sender->input);
	sender->retry = sd_event_source_disable_unref(sender->retry);
	sender->count = sender->sent = 0;
	sender->queued = sender->bus_off = false;
}

/* what: NULL if all is well. */
static void report(struct can_sender *sender, const char *what, int error)
{
	sender->hub->reports[sender->voice == VOICE_NATIVE ? FAULT_CAN_NATIVE_DOWN : FAULT_CAN_DOWN] =
		(struct report){ what, sender->port.interface, error };
}

/* A socket whose interface was removed is unbound for good, so the next tick opens another. */
static void fail(struct can_sender *sender, int error)
{
	report(sender, "cannot send on the CAN bus", error);
	can_sender_close(sender);
}

static size_t encode(struct can_sender *sender)
{
	const struct hub *hub = sender->hub;
	struct nameplate nameplate = nameplate_of(hub->config);

	if (sender->voice == VOICE_NATIVE)
		return native_encode(hub->status, (unsigned)hub->config->can_native.node, sender->frames);
	return inverter_encode(&hub->config->can, &nameplate, hub->status, sender->frames);
}

static void go_on(struct can_sender *sender)
{
	int fd = sd_event_source_get_io_fd(sender->input), result = 0;

	if (monotonic_us() - sender->begun_us > SET_WITHIN_US)
		return;
	while (sender->sent < sender->count &&
	       (result = can_send(&sender->port, fd, &sender->frames[sender->sent])) == 0)
		sender->sent++;
	sender->queued = result > 0;

	if (sender->sent == sender->count) {
		report(sender, NULL, 0);
	} else if (result == -EAGAIN && sender->sent > 0) {
		sd_event_source_set_time_relative(sender->retry, RETRY_US);
		sd_event_source_set_enabled(sender->retry, SD_EVENT_ONESHOT);
	} else if (result < 0 && result != -EAGAIN) {
		fail(sender, result);
	}
}

static int on_retry(sd_event_source *source, uint64_t due_us, void *sender)
{
	(void)source, (void)due_us;
	go_on(sender);
	return 0;
}

static int on_input(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct can_sender *sender = context;
	canid_t id = 0;
	int news = can_listen(fd, &id);

	(void)source, (void)events;
	if (news < 0) {
		fail(sender, news);
	} else if (news == CAN_BUS_OFF) {
		sender->bus_off = true;
	} else if (news == CAN_SENT && sender->queued && id == sender->frames[sender->sent].can_id) {
		sender->queued = sender->bus_off = false;

		/* The first frame may have waited for a bus that has only now come back. */
		if (sender->sent++ == 0)
			sender->count = encode(sender);
		go_on(sender);
	}
	return 0;
}

static int open_port(struct can_sender *sender)
{
	sd_event *event = sender->hub->event;
	int fd = can_open(&sender->port);

	int result = fd < 0 ? fd : watch_input(event, fd, on_input, sender, &sender->input);
	if (result >= 0)
		result = sd_event_source_set_priority(sender->input, HUB_PRIORITY_PERIODIC);
	if (result >= 0)
		result = sd_event_add_time(event, &sender->retry, CLOCK_MONOTONIC, NEVER, US_PER_MS, on_retry,
		                           sender);
	return result;
}

void can_sender_tick(struct can_sender *sender)
{
	const struct status *status = sender->hub->status;

	if (!sender->port.interface[0])
		return;

	int result = sender->input ? 0 : open_port(sender);
	if (result < 0) {
		fail(sender, result);
		return;
	}
	if (sender->sent < sender->count)
		report(sender,
		       sender->bus_off ? "the controller is bus-off, and needs restart-ms to come back"
		                       : "no other node takes the frames",
		       0);

	/* An inverter takes the zeros of a start for an empty battery. */
	sender->speaking |= status->state != STATE_STARTING && inverter_is_complete(status);

	sd_event_source_set_enabled(sender->retry, SD_EVENT_OFF);
	sender->count = sender->speaking && status->comms_enabled ? encode(sender) : 0;
	sender->sent = 0;
	sender->begun_us = monotonic_us();
	go_on(sender);
}
