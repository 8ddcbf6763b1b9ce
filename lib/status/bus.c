#include "lib/status/bus.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "lib/base/text.h"

#define FAULT_SIGNATURE "(sibs)"

const char *bus_signature(const struct value_def *def)
{
	static const char *const signatures[] = {
		[VALUE_BOOL] = "b", [VALUE_NUMBER] = "i", [VALUE_WORD] = "s",
		[VALUE_TEXT] = "s", [VALUE_LIST] = "ai",  [VALUE_FAULTS] = ("a" FAULT_SIGNATURE),
	};

	return signatures[def->type];
}

static int append_faults(sd_bus_message *message, const struct status_faults *faults)
{
	int result = sd_bus_message_open_container(message, 'a', FAULT_SIGNATURE);

	for (const struct status_fault *fault = faults->items;
	     result >= 0 && fault < faults->items + faults->count; fault++)
		result = sd_bus_message_append(message, FAULT_SIGNATURE, fault->name, fault->channel,
		                               fault->latched, fault->message);
	return result < 0 ? result : sd_bus_message_close_container(message);
}

int bus_append_value(sd_bus_message *message, const struct value_def *def, const struct status *status)
{
	const void *value = value_in(status, def);
	const struct status_list *list = value;

	switch (def->type) {
	case VALUE_WORD:
		return sd_bus_message_append_basic(message, 's', def->words[*(const int32_t *)value]);
	case VALUE_LIST:
		return sd_bus_message_append_array(message, 'i', list->values, list->count * sizeof(int32_t));
	case VALUE_FAULTS:
		return append_faults(message, value);
	default:
		return sd_bus_message_append_basic(message, bus_signature(def)[0], value);
	}
}

static int read_faults(sd_bus_message *message, struct status_faults *faults)
{
	int result = sd_bus_message_enter_container(message, 'a', FAULT_SIGNATURE);
	struct status_fault fault;
	const char *name, *text;

	while (result >= 0 && (result = sd_bus_message_read(message, FAULT_SIGNATURE, &name, &fault.channel,
	                                                    &fault.latched, &text)) > 0) {
		if (faults->count == STATUS_FAULTS_MAX)
			return -E2BIG;
		snprintf(fault.name, sizeof(fault.name), "%s", name);
		snprintf(fault.message, sizeof(fault.message), "%s", text);
		faults->items[faults->count++] = fault;
	}
	return result < 0 ? result : sd_bus_message_exit_container(message);
}

static int read_list(sd_bus_message *message, struct status_list *list)
{
	const void *items;
	size_t size;

	int result = sd_bus_message_read_array(message, 'i', &items, &size);
	if (result < 0 || size == 0)
		return result;
	if (size > sizeof(list->values))
		return -E2BIG;
	memcpy(list->values, items, size);
	list->count = (unsigned)(size / sizeof(int32_t));
	return 0;
}

static int read_string(sd_bus_message *message, const struct value_def *def, void *value)
{
	const char *text;

	int result = sd_bus_message_read_basic(message, 's', &text);
	if (result < 0)
		return result;
	if (def->type == VALUE_TEXT)
		return snprintf(value, STATUS_TEXT_MAX, "%s", text);

	int index = text_find(def->words, text);
	*(int32_t *)value = index < 0 ? STATUS_UNKNOWN : index;
	return 0;
}

static int read_value(sd_bus_message *message, const struct value_def *def, void *value)
{
	switch (def->type) {
	case VALUE_WORD:
	case VALUE_TEXT:
		return read_string(message, def, value);
	case VALUE_LIST:
		return read_list(message, value);
	case VALUE_FAULTS:
		return read_faults(message, value);
	default:
		return sd_bus_message_read_basic(message, bus_signature(def)[0], value);
	}
}

static int read_property(sd_bus_message *message, struct status *status)
{
	const char *name;

	int result = sd_bus_message_read_basic(message, 's', &name);
	if (result < 0)
		return result;

	for (const struct value_def *def = value_defs; def < value_defs + value_count; def++) {
		if (strcmp(def->bus_name, name) != 0)
			continue;
		result = sd_bus_message_enter_container(message, 'v', bus_signature(def));
		if (result >= 0)
			result = read_value(message, def, (char *)status + def->offset);
		return result < 0 ? result : sd_bus_message_exit_container(message);
	}
	return sd_bus_message_skip(message, "v");
}

int bus_get_status(sd_bus *bus, sd_bus_error *error, struct status *ret)
{
	CLEANUP(sd_bus_message_unrefp) sd_bus_message *reply = NULL;

	/* What an older bmsd does not publish is unknown, not zero. */
	memset(ret, 0, sizeof(*ret));
	for (const struct value_def *def = value_defs; def < value_defs + value_count; def++)
		if (def->type == VALUE_NUMBER || def->type == VALUE_WORD)
			*(int32_t *)((char *)ret + def->offset) = STATUS_UNKNOWN;

	int result = sd_bus_call_method(bus, BUS_NAME, BUS_PATH, "org.freedesktop.DBus.Properties", "GetAll",
	                                error, &reply, "s", BUS_INTERFACE);
	if (result >= 0)
		result = sd_bus_message_enter_container(reply, 'a', "{sv}");
	while (result >= 0 && (result = sd_bus_message_enter_container(reply, 'e', "sv")) > 0) {
		result = read_property(reply, ret);
		if (result >= 0)
			result = sd_bus_message_exit_container(reply);
	}
	return result < 0 ? result : 0;
}
