/* Questions about the past, which the store's thread answers in JSON. */
#include "daemon/dbus/methods.h"
#include "daemon/dbus/server.h"
#include "daemon/publish/words.h"
#include "lib/base/numbers.h"
#include "lib/base/system.h"

/* Far beyond any date, and clear of overflow. */
#define TIME_MAX_MS (INT64_C(1) << 53)

static int ask(struct bus_server *server, sd_bus_message *call, struct query query, sd_bus_error *error)
{
	if (server->hub->keeping.slow)
		return sd_bus_error_set(error, BUS_ERROR_REFUSED, "the disk does not answer.");
	if (!store_ask(server->hub->keeping.store, query, call))
		return sd_bus_error_set(error, SD_BUS_ERROR_LIMITS_EXCEEDED, BUS_BUSY_WORDS);
	sd_bus_message_ref(call);
	return 1;
}

static int ask_for_span(struct bus_server *server, sd_bus_message *call, enum query_kind kind,
                        sd_bus_error *error)
{
	int64_t since_ms, until_ms;
	uint32_t number;

	int result = sd_bus_message_read(call, "xxu", &since_ms, &until_ms, &number);
	if (result < 0)
		return result;
	return ask(server, call,
	           (struct query){ kind, clamp_i64(since_ms, -TIME_MAX_MS, TIME_MAX_MS),
	                           clamp_i64(until_ms, -TIME_MAX_MS, TIME_MAX_MS), number },
	           error);
}

int method_events(sd_bus_message *call, void *context, sd_bus_error *error)
{
	return ask_for_span(context, call, QUERY_EVENTS, error);
}

int method_history(sd_bus_message *call, void *context, sd_bus_error *error)
{
	return ask_for_span(context, call, QUERY_HISTORY, error);
}

int method_recordings(sd_bus_message *call, void *context, sd_bus_error *error)
{
	return ask(context, call, (struct query){ .kind = QUERY_RECORDINGS }, error);
}

int method_recording(sd_bus_message *call, void *context, sd_bus_error *error)
{
	uint32_t id;
	int result = sd_bus_message_read(call, "u", &id);

	return result < 0
	               ? result
	               : ask(context, call, (struct query){ .kind = QUERY_RECORDING, .number = id }, error);
}

void queries_answer(struct bus_server *server)
{
	struct store_query answered;

	while (store_collect(server->hub->keeping.store, &answered)) {
		CLEANUP(sd_bus_message_unrefp) sd_bus_message *call = answered.token;
		CLEANUP(memory_free) char *json = answered.json;

		if (answered.failed)
			sd_bus_reply_method_errorf(call, BUS_ERROR_REFUSED,
			                           "the store cannot be read; 'bmsctl faults' says why.");
		else if (!json)
			sd_bus_reply_method_errorf(
				call, SD_BUS_ERROR_INVALID_ARGS,
				"There is no such recording. 'bmsctl recording' lists them.");
		else if (sd_bus_reply_method_return(call, "s", json) == -EINVAL)
			sd_bus_reply_method_errorf(call, BUS_ERROR_REFUSED, "what is stored is not text.");
	}
}
