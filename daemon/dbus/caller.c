#include "daemon/dbus/caller.h"

#include <stdio.h>

#define LOOKUP_US US_PER_S

int caller_ask(sd_bus_message *call, sd_bus_slot **ret, sd_bus_message_handler_t on_answer, void *context)
{
	CLEANUP(sd_bus_message_unrefp) sd_bus_message *question = NULL;
	sd_bus *bus = sd_bus_message_get_bus(call);

	int result = sd_bus_message_new_method_call(bus, &question, "org.freedesktop.DBus",
	                                            "/org/freedesktop/DBus", "org.freedesktop.DBus",
	                                            "GetConnectionUnixUser");
	if (result >= 0)
		result = sd_bus_message_append(question, "s", sd_bus_message_get_sender(call));
	return result < 0 ? result : sd_bus_call_async(bus, ret, question, on_answer, context, LOOKUP_US);
}

struct caller caller_in(sd_bus_message *answer)
{
	struct caller caller = { UNKNOWN_CALLER, false };
	uint32_t uid;

	caller.known =
		!sd_bus_message_is_method_error(answer, NULL) && sd_bus_message_read(answer, "u", &uid) > 0;
	if (caller.known)
		snprintf(caller.name, sizeof(caller.name), "user %u", uid);
	return caller;
}
