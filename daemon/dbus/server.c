#include "daemon/dbus/server.h"

#include <errno.h>
#include <string.h>

#include "daemon/dbus/methods.h"
#include "daemon/log.h"

/* A bus that has stopped reading would otherwise make us queue signals without end. */
#define BACKLOG_MAX 1024

#define NAME_IS_OURS 1 /* RequestName's answer */

static int get_property(sd_bus *bus, const char *path, const char *interface, const char *name,
                        sd_bus_message *reply, void *context, sd_bus_error *error)
{
	const struct bus_server *server = context;

	(void)bus, (void)path, (void)interface, (void)error;
	for (const struct value_def *def = value_defs; def < value_defs + value_count; def++)
		if (strcmp(def->bus_name, name) == 0)
			return bus_append_value(reply, def, server->hub->status);
	return -ENOENT;
}

void bus_server_init(struct bus_server *server, struct hub *hub)
{
	/* "Unprivileged" only keeps sd-bus from asking for a capability, on top of the bus's policy. */
	/* clang-format off */
	static const sd_bus_vtable head[] = {
		SD_BUS_VTABLE_START(0),
		SD_BUS_METHOD_WITH_NAMES("Hold", "s", SD_BUS_PARAM(path), "", , method_hold, SD_BUS_VTABLE_UNPRIVILEGED),
		SD_BUS_METHOD_WITH_NAMES("Release", "s", SD_BUS_PARAM(path), "", , method_release, SD_BUS_VTABLE_UNPRIVILEGED),
		SD_BUS_METHOD_WITH_NAMES("Clear", "s", SD_BUS_PARAM(fault), "", , method_clear, SD_BUS_VTABLE_UNPRIVILEGED),
		SD_BUS_METHOD("Reload", "", "", method_reload, SD_BUS_VTABLE_UNPRIVILEGED),
		SD_BUS_METHOD("Ship", "", "", method_ship, SD_BUS_VTABLE_UNPRIVILEGED),
		SD_BUS_METHOD("Wake", "", "", method_wake, SD_BUS_VTABLE_UNPRIVILEGED),
		SD_BUS_METHOD_WITH_NAMES("Events", "xxu", SD_BUS_PARAM(since_ms) SD_BUS_PARAM(until_ms) SD_BUS_PARAM(count), "s", SD_BUS_PARAM(json), method_events, SD_BUS_VTABLE_UNPRIVILEGED),
		SD_BUS_METHOD_WITH_NAMES("History", "xxu", SD_BUS_PARAM(since_ms) SD_BUS_PARAM(until_ms) SD_BUS_PARAM(step_s), "s", SD_BUS_PARAM(json), method_history, SD_BUS_VTABLE_UNPRIVILEGED),
		SD_BUS_METHOD_WITH_NAMES("Recordings", "", , "s", SD_BUS_PARAM(json), method_recordings, SD_BUS_VTABLE_UNPRIVILEGED),
		SD_BUS_METHOD_WITH_NAMES("Recording", "u", SD_BUS_PARAM(id), "s", SD_BUS_PARAM(json), method_recording, SD_BUS_VTABLE_UNPRIVILEGED),
		SD_BUS_METHOD("BorrowGauge", "", "", method_borrow_gauge, SD_BUS_VTABLE_UNPRIVILEGED),
		SD_BUS_METHOD_WITH_NAMES("GaugeTransfer", "yayy", SD_BUS_PARAM(address) SD_BUS_PARAM(out) SD_BUS_PARAM(count), "iay", SD_BUS_PARAM(result) SD_BUS_PARAM(in), method_gauge_transfer, SD_BUS_VTABLE_UNPRIVILEGED | SD_BUS_VTABLE_SENSITIVE),
		SD_BUS_METHOD("ReturnGauge", "", "", method_return_gauge, SD_BUS_VTABLE_UNPRIVILEGED),
		SD_BUS_SIGNAL_WITH_NAMES("Fault", "sbs", SD_BUS_PARAM(name) SD_BUS_PARAM(active) SD_BUS_PARAM(message), 0),
	};
	/* clang-format on */
	_Static_assert(ARRAY_LEN(head) + VALUES_MAX < ARRAY_LEN(server->vtable), "the vtable is too short");
	sd_bus_vtable *row = server->vtable + ARRAY_LEN(head);

	*server = (struct bus_server){ .hub = hub, .name = bus_name_of(hub->config->id.text) };
	memcpy(server->vtable, head, sizeof(head));
	for (const struct value_def *def = value_defs; def < value_defs + value_count; def++)
		*row++ = (sd_bus_vtable)SD_BUS_PROPERTY(def->bus_name, bus_signature(def), get_property, 0,
		                                        SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE);
	*row = (sd_bus_vtable)SD_BUS_VTABLE_END;
}

void bus_server_close(struct bus_server *server)
{
	commands_forget_bus(server);
	loan_end(server);
	if (server->bus)
		sd_bus_detach_event(server->bus);
	server->bus = sd_bus_close_unref(server->bus);
}

static void give_up_for_now(struct bus_server *server, const char *why)
{
	if (!server->complained)
		log_say(LOG_WARNING, "Not on the system bus as %s: %s. Protection goes on; trying again.",
		        server->name.text, why);
	server->complained = server->failed = true;
}

static int on_name_answer(sd_bus_message *answer, void *context, sd_bus_error *unused)
{
	const sd_bus_error *error = sd_bus_message_get_error(answer);
	struct bus_server *server = context;
	uint32_t outcome = 0;

	(void)unused;
	if (error) {
		give_up_for_now(server, error->message ? error->message : error->name);
	} else if (sd_bus_message_read(answer, "u", &outcome) < 0 || outcome != NAME_IS_OURS) {
		give_up_for_now(server, "another program has that name");
	} else {
		log_say(LOG_INFO, "On the system bus as %s.", server->name.text);
		server->complained = false;
	}
	return 0;
}

static int join(struct bus_server *server)
{
	int result = sd_bus_open_system(&server->bus);

	if (result >= 0)
		result = sd_bus_add_object_vtable(server->bus, NULL, BUS_PATH, BUS_INTERFACE, server->vtable,
		                                  server);
	if (result >= 0)
		result = sd_bus_request_name_async(server->bus, NULL, server->name.text, 0, on_name_answer,
		                                   server);
	return result < 0 ? result
	                  : sd_bus_attach_event(server->bus, server->hub->event, SD_EVENT_PRIORITY_NORMAL);
}

void bus_server_tick(struct bus_server *server)
{
	uint64_t backlog = 0;

	if (server->bus && sd_bus_is_open(server->bus) <= 0)
		give_up_for_now(server, "the connection was lost");
	else if (server->bus && sd_bus_get_n_queued_write(server->bus, &backlog) >= 0 &&
	         backlog > BACKLOG_MAX)
		give_up_for_now(server, "the bus has stopped reading");
	if (server->bus && !server->failed)
		return;

	bus_server_close(server);
	server->failed = false;
	int result = join(server);
	if (result < 0)
		give_up_for_now(server, strerror(-result));
}

/* Signals the faults of one list that the other lacks. */
static void signal_faults(sd_bus *bus, const struct status_faults *these, const struct status_faults *others,
                          bool active)
{
	for (const struct status_fault *fault = these->items; fault < these->items + these->count; fault++)
		if (!status_find_fault(others, fault->name))
			sd_bus_emit_signal(bus, BUS_PATH, BUS_INTERFACE, "Fault", "sbs", fault->name, active,
			                   active ? fault->message : "");
}

/* Sending fails only with the connection, which the next tick mends. */
void bus_server_announce(struct bus_server *server, const struct status *before)
{
	const struct status *after = server->hub->status;
	const char *changed[VALUES_MAX + 1] = { NULL };
	size_t count = 0;

	if (!server->bus || server->failed || sd_bus_is_ready(server->bus) <= 0)
		return;

	for (const struct value_def *def = value_defs; def < value_defs + value_count; def++)
		if (value_differs(def, before, after))
			changed[count++] = def->bus_name;
	if (count)
		sd_bus_emit_properties_changed_strv(server->bus, BUS_PATH, BUS_INTERFACE, (char **)changed);
	signal_faults(server->bus, &after->faults, &before->faults, true);
	signal_faults(server->bus, &before->faults, &after->faults, false);
}
