/* Talking to bmsd, and what its refusals mean. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "ctl/ctl.h"

#define TIMEOUT_US (10 * US_PER_S)

enum exit_code client_join(struct ctl *ctl)
{
	if (ctl->bus)
		return EXIT_OK;

	int result = sd_bus_open_system(&ctl->bus);
	if (result < 0) {
		fprintf(stderr,
		        "bmsctl: cannot reach the system bus: %s. For the demo, source its env file first.\n",
		        strerror(-result));
		return EXIT_NO_DAEMON;
	}
	sd_bus_set_method_call_timeout(ctl->bus, TIMEOUT_US);
	return EXIT_OK;
}

static enum exit_code explain_absence(const char *id)
{
	bool named = !pack_is_default(id);

	fprintf(stderr,
	        "bmsctl: bmsd is not running%s%s. See 'systemctl status bmsd%s%s', or 'bmsctl list' for the packs that are.\n",
	        named ? " for " : "", named ? id : "", named ? "@" : "", named ? id : "");
	return EXIT_NO_DAEMON;
}

enum exit_code client_explain(int result, const sd_bus_error *error)
{
	static const struct {
		const char *name;
		enum exit_code code;
		const char *words; /* NULL: bmsd's own */
	} known[] = {
		{ SD_BUS_ERROR_ACCESS_DENIED, EXIT_NOT_ALLOWED,
		  "permission denied: only root and members of the group 'bms' may command the pack." },
		{ SD_BUS_ERROR_INVALID_ARGS, EXIT_USAGE, NULL },
		{ SD_BUS_ERROR_LIMITS_EXCEEDED, EXIT_REFUSED, NULL },
		{ BUS_ERROR_CAUSE_REMAINS, EXIT_REFUSED, NULL },
		{ BUS_ERROR_NOT_SAVED, EXIT_REFUSED, NULL },
		{ BUS_ERROR_REFUSED, EXIT_REFUSED, NULL },
		{ BUS_ERROR_GAUGE_TAKEN, EXIT_REFUSED, NULL },
	};

	if (result >= 0)
		return EXIT_OK;
	if (sd_bus_error_has_name(error, SD_BUS_ERROR_SERVICE_UNKNOWN))
		return explain_absence(pack_chosen()->text);
	for (size_t i = 0; i < ARRAY_LEN(known); i++) {
		if (sd_bus_error_has_name(error, known[i].name)) {
			fprintf(stderr, "bmsctl: %s\n", known[i].words ? known[i].words : error->message);
			return known[i].code;
		}
	}
	fprintf(stderr, "bmsctl: no answer from bmsd: %s\n",
	        error->message ? error->message : strerror(-result));
	return EXIT_NO_DAEMON;
}

enum exit_code client_fetch_status(struct ctl *ctl)
{
	CLEANUP(sd_bus_error_free) sd_bus_error error = SD_BUS_ERROR_NULL;
	enum exit_code code = client_join(ctl);

	return code ? code
	            : client_explain(bus_get_status(ctl->bus, pack_chosen()->text, &error, &ctl->status),
	                             &error);
}

enum exit_code client_call(struct ctl *ctl, const char *method, const char *argument)
{
	CLEANUP(sd_bus_error_free) sd_bus_error error = SD_BUS_ERROR_NULL;
	enum exit_code code = client_join(ctl);

	if (code)
		return code;
	return client_explain(sd_bus_call_method(ctl->bus, bus_name_of(pack_chosen()->text).text, BUS_PATH,
	                                         BUS_INTERFACE, method, &error, NULL, argument ? "s" : "",
	                                         argument),
	                      &error);
}

enum exit_code client_ask(struct ctl *ctl, json_t **ret, const char *method, const char *types, ...)
{
	CLEANUP(sd_bus_error_free) sd_bus_error error = SD_BUS_ERROR_NULL;
	CLEANUP(sd_bus_message_unrefp) sd_bus_message *answer = NULL;
	enum exit_code code = client_join(ctl);
	const char *text = "";
	va_list arguments;

	if (code)
		return code;
	va_start(arguments, types);
	int result = sd_bus_call_methodv(ctl->bus, bus_name_of(pack_chosen()->text).text, BUS_PATH,
	                                 BUS_INTERFACE, method, &error, &answer, types, arguments);
	va_end(arguments);
	if (result >= 0)
		result = sd_bus_message_read(answer, "s", &text);
	*ret = json_loads(text, 0, NULL);
	return client_explain(result >= 0 && !*ret ? -EBADMSG : result, &error);
}
