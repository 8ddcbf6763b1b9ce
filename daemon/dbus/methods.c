#include "daemon/dbus/methods.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "daemon/dbus/server.h"
#include "daemon/log.h"
#include "lib/base/text.h"

static int log_caller(sd_bus_message *answer, void *command, sd_bus_error *unused)
{
	uint32_t uid;

	(void)unused;
	if (!sd_bus_message_is_method_error(answer, NULL) && sd_bus_message_read(answer, "u", &uid) > 0)
		log_say(LOG_NOTICE, "User %u asks: %s.", uid, (char *)command);
	else
		log_say(LOG_NOTICE, "A client that has since left asks: %s.", (char *)command);
	return 0;
}

/* Without waiting for the bus to say who called: this thread also feeds the watchdog. */
static void log_call(sd_bus_message *call, const char *argument)
{
	CLEANUP(sd_bus_slot_unrefp) sd_bus_slot *slot = NULL;
	char *command;

	if (asprintf(&command, "%s%s%s", sd_bus_message_get_member(call), argument[0] ? " " : "", argument) <
	    0)
		return;
	if (sd_bus_call_method_async(sd_bus_message_get_bus(call), &slot, "org.freedesktop.DBus",
	                             "/org/freedesktop/DBus", "org.freedesktop.DBus", "GetConnectionUnixUser",
	                             log_caller, command, "s", sd_bus_message_get_sender(call)) < 0) {
		log_say(LOG_NOTICE, "A client asks: %s.", command);
		free(command);
		return;
	}
	sd_bus_slot_set_destroy_callback(slot, free);
	sd_bus_slot_set_floating(slot, true);
}

static int refuse_for_now(sd_bus_error *error)
{
	return sd_bus_error_set(error, SD_BUS_ERROR_LIMITS_EXCEEDED,
	                        "Too many commands are waiting. Try again.");
}

static int submit(struct bus_server *server, sd_bus_message *call, struct request request,
                  const char *argument, sd_bus_error *error)
{
	if (control_request(server->hub->control, request, call) < 0)
		return refuse_for_now(error);
	sd_bus_message_ref(call);
	log_call(call, argument);
	return 1;
}

static int submit_for_path(struct bus_server *server, sd_bus_message *call, enum request_kind kind,
                           sd_bus_error *error)
{
	const char *name;

	int result = sd_bus_message_read(call, "s", &name);
	if (result < 0)
		return result;

	int path = text_find(path_names, name);
	if (path < 0)
		return sd_bus_error_set(error, SD_BUS_ERROR_INVALID_ARGS,
		                        "The path is 'charge' or 'discharge'.");
	return submit(server, call, (struct request){ .kind = kind, .path = (enum path)path }, name, error);
}

int method_hold(sd_bus_message *call, void *context, sd_bus_error *error)
{
	return submit_for_path(context, call, REQUEST_HOLD, error);
}

int method_release(sd_bus_message *call, void *context, sd_bus_error *error)
{
	return submit_for_path(context, call, REQUEST_RELEASE, error);
}

int method_clear(sd_bus_message *call, void *context, sd_bus_error *error)
{
	const char *name;

	int result = sd_bus_message_read(call, "s", &name);
	if (result < 0)
		return result;

	int fault = fault_from_name(name);
	if (fault < 0)
		return sd_bus_error_set(
			error, SD_BUS_ERROR_INVALID_ARGS,
			"There is no fault of that name. 'bmsctl faults' lists the present ones.");
	return submit(context, call, (struct request){ .kind = REQUEST_CLEAR, .fault = (enum fault)fault },
	              name, error);
}

/* D-Bus carries only UTF-8, and a file may be in any code page. */
static void keep_ascii(char *text)
{
	for (; *text; text++)
		if (!isascii((unsigned char)*text))
			*text = '?';
}

int method_reload(sd_bus_message *call, void *context, sd_bus_error *error)
{
	struct bus_server *server = context;
	struct complaints complaints = { 0 };

	log_call(call, "");
	if (reload_file(server->hub, call, &complaints)) {
		sd_bus_message_ref(call);
		return 1;
	}
	if (complaints.count == 0)
		return refuse_for_now(error);
	keep_ascii(complaints.text);
	return sd_bus_error_setf(error, BUS_ERROR_REFUSED, "the limits stay as they were:\n%s",
	                         text_trim(complaints.text));
}

#define CANNOT_SHIP "cannot enter ship mode: %s."

int method_ship(sd_bus_message *call, void *context, sd_bus_error *error)
{
	struct bus_server *server = context;
	struct hub *hub = server->hub;

	if (hub->shipping.stage == SHIP_NONE && !shipping_is_possible(hub))
		return sd_bus_error_setf(error, BUS_ERROR_REFUSED, CANNOT_SHIP, hub->shipping.obstacle);
	return submit(server, call, (struct request){ .kind = REQUEST_SHIP }, "", error);
}

int method_wake(sd_bus_message *call, void *context, sd_bus_error *error)
{
	return submit(context, call, (struct request){ .kind = REQUEST_WAKE }, "", error);
}

static void refuse_clear(sd_bus_message *call, const struct hub *hub, enum fault which)
{
	const char *name = fault_defs[which].name;
	const struct status_fault *fault = status_find_fault(&hub->status->faults, name);
	bool hot = hub->snapshot->core.trips[which].wait == WAIT_COOLING;

	sd_bus_reply_method_errorf(call, BUS_ERROR_CAUSE_REMAINS, "%s stays, since %s%s%s", name,
	                           hot ? "the FETs are still hot" : "its cause has not gone",
	                           fault ? ": " : ".", fault ? fault->message : "");
}

/* A failed reply means that the client or the bus has gone, and nobody is left to tell. */
void bus_server_answer(struct bus_server *server, const struct queued_request *served)
{
	CLEANUP(sd_bus_message_unrefp) sd_bus_message *call = served->token;
	const char *obstacle = server->hub->shipping.obstacle;

	if (served->result == REQUEST_CAUSE_REMAINS)
		refuse_clear(call, server->hub, served->request.fault);
	else if (served->result == REQUEST_OUT_OF_REACH)
		sd_bus_reply_method_errorf(call, BUS_ERROR_REFUSED,
		                           "the limits stay as they were: " RELOAD_OUT_OF_REACH_WORDS ".");
	else if (served->request.kind == REQUEST_SHIP && obstacle[0])
		sd_bus_reply_method_errorf(call, BUS_ERROR_REFUSED, CANNOT_SHIP, obstacle);
	else
		sd_bus_reply_method_return(call, NULL);
}
