/* Commands. Each goes from the bus, which says who called, to the control thread, to the disk, and back. */
#include "daemon/dbus/methods.h"

#include <ctype.h>
#include <stdio.h>

#include "daemon/dbus/caller.h"
#include "daemon/dbus/server.h"
#include "daemon/log.h"
#include "daemon/publish/words.h"
#include "lib/base/system.h"
#include "lib/base/text.h"

#define CANNOT_SHIP "cannot enter ship mode: %s."
#define LIMITS_STAY "the limits stay as they were:"

/* A failed reply means that the client or the bus has gone, and nobody is left to tell. */
static void finish(struct command *command)
{
	sd_bus_slot_unref(command->lookup);
	sd_bus_message_unref(command->call);
	*command = (struct command){ 0 };
}

static void PRINTF_LIKE(3, 4) refuse(struct command *command, const char *error, const char *format, ...)
{
	char text[sizeof(struct complaints) + 128] = "";
	va_list arguments;

	va_start(arguments, format);
	text_append_va(text, sizeof(text), format, arguments);
	va_end(arguments);
	sd_bus_reply_method_errorf(command->call, error, "%s", text_trim(text));
	finish(command);
}

void commands_refuse_reload(void *token, struct complaints *why)
{
	/* D-Bus carries only UTF-8, and a file may be in any code page. */
	for (char *at = why->text; *at; at++)
		if (!isascii((unsigned char)*at))
			*at = '?';
	refuse(token, BUS_ERROR_REFUSED, LIMITS_STAY "\n%s", why->text);
}

static void refuse_clear(struct command *command)
{
	const struct hub *hub = command->server->hub;
	const struct status_fault *fault = status_find_fault(&hub->status->faults, command->argument);
	bool hot = hub->snapshot->core.trips[command->request.fault].wait == WAIT_COOLING;

	refuse(command, BUS_ERROR_CAUSE_REMAINS, "%s stays, since %s%s%s", command->argument,
	       hot ? "the FETs are still hot" : "its cause has not gone", fault ? ": " : ".",
	       fault ? fault->message : "");
}

static void note_served(struct asker *asker, const struct queued_request *served)
{
	struct command *command = (struct command *)asker;

	if (served->result == REQUEST_CAUSE_REMAINS)
		refuse_clear(command);
	else if (served->result == REQUEST_OUT_OF_REACH)
		refuse(command, BUS_ERROR_REFUSED, LIMITS_STAY " " RELOAD_OUT_OF_REACH_WORDS ".");
	else
		command->serial = command->server->hub->keeping.serial;
}

static void carry_out(struct command *command, const char *who)
{
	struct hub *hub = command->server->hub;
	enum request_kind kind = command->request.kind;

	log_command(who, sd_bus_message_get_member(command->call), command->argument);
	if (kind == REQUEST_SHIP && hub->shipping.stage == SHIP_NONE && !shipping_is_possible(hub))
		refuse(command, BUS_ERROR_REFUSED, CANNOT_SHIP, hub->shipping.obstacle);
	else if (kind == REQUEST_LIMITS ? !reload_file(hub, command)
	                                : control_request(hub->control, command->request, command) < 0)
		refuse(command, SD_BUS_ERROR_LIMITS_EXCEEDED, BUS_BUSY_WORDS);
}

static int on_caller_known(sd_bus_message *answer, void *context, sd_bus_error *unused)
{
	struct command *command = context;
	struct caller caller = caller_in(answer);

	(void)unused;
	command->lookup = sd_bus_slot_unref(command->lookup);
	carry_out(command, caller.name);
	return 0;
}

static int accept_call(struct bus_server *server, sd_bus_message *call, struct request request,
                       const char *argument, sd_bus_error *error)
{
	struct command *command = server->commands;

	if (server->hub->config->is_rack)
		return sd_bus_error_set(
			error, BUS_ERROR_REFUSED,
			request.kind == REQUEST_LIMITS
				? BANK_RELOAD_WORDS "."
				: "a rack has no switch of its own. Give that command to one of its packs.");
	while (command < server->commands + REQUESTS_MAX && command->call)
		command++;
	if (command == server->commands + REQUESTS_MAX)
		return sd_bus_error_set(error, SD_BUS_ERROR_LIMITS_EXCEEDED, BUS_BUSY_WORDS);

	*command = (struct command){
		{ note_served }, server, sd_bus_message_ref(call), .request = request, .argument = argument
	};
	if (caller_ask(call, &command->lookup, on_caller_known, command) < 0)
		carry_out(command, UNKNOWN_CALLER);
	return 1;
}

static int accept_for_path(struct bus_server *server, sd_bus_message *call, enum request_kind kind,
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
	return accept_call(server, call, (struct request){ .kind = kind, .path = (enum path)path },
	                   path_names[path], error);
}

int method_hold(sd_bus_message *call, void *context, sd_bus_error *error)
{
	return accept_for_path(context, call, REQUEST_HOLD, error);
}

int method_release(sd_bus_message *call, void *context, sd_bus_error *error)
{
	return accept_for_path(context, call, REQUEST_RELEASE, error);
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
	return accept_call(context, call,
	                   (struct request){ .kind = REQUEST_CLEAR, .fault = (enum fault)fault },
	                   fault_defs[fault].name, error);
}

int method_reload(sd_bus_message *call, void *context, sd_bus_error *error)
{
	return accept_call(context, call, (struct request){ .kind = REQUEST_LIMITS }, "", error);
}

int method_ship(sd_bus_message *call, void *context, sd_bus_error *error)
{
	return accept_call(context, call, (struct request){ .kind = REQUEST_SHIP }, "", error);
}

int method_wake(sd_bus_message *call, void *context, sd_bus_error *error)
{
	return accept_call(context, call, (struct request){ .kind = REQUEST_WAKE }, "", error);
}

static void answer_if_settled(struct command *command)
{
	const struct hub *hub = command->server->hub;
	char why[STATUS_TEXT_MAX] = "";
	struct report failure = { 0 };

	/* A reload leaves nothing to save. */
	if (command->request.kind != REQUEST_LIMITS &&
	    !keeping_is_settled(&hub->keeping, command->serial, &failure))
		return;

	if (command->request.kind == REQUEST_SHIP && hub->shipping.obstacle[0]) {
		refuse(command, BUS_ERROR_REFUSED, CANNOT_SHIP, hub->shipping.obstacle);
	} else if (failure.what) {
		word_report(&failure, why, sizeof(why));
		refuse(command, BUS_ERROR_NOT_SAVED,
		       "that is in force, but a power cut or a restart may undo it: %s.", why);
	} else {
		sd_bus_reply_method_return(command->call, NULL);
		finish(command);
	}
}

void commands_answer_settled(struct bus_server *server)
{
	for (struct command *command = server->commands; command < server->commands + REQUESTS_MAX; command++)
		if (command->serial)
			answer_if_settled(command);
}

void commands_forget_bus(struct bus_server *server)
{
	for (struct command *command = server->commands; command < server->commands + REQUESTS_MAX; command++)
		if (command->lookup)
			finish(command);
}
