#include "lib/status/bus.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "lib/base/text.h"

#define FAULT_SIGNATURE "(sibs)"

const char *bus_signature(const struct value_def *def)
{
	static const char *const signatures[] = {
		[VALUE_BOOL] = "b",         [VALUE_NUMBER] = "i", [VALUE_WORD] = "s",
		[VALUE_TEXT] = "s",         [VALUE_LIST] = "ai",  [VALUE_FAULTS] = ("a" FAULT_SIGNATURE),
		[VALUE_MEMBERS] = "aa{sv}",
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

static int append_plain(sd_bus_message *message, const struct value_def *def, const void *value)
{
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

static int append_entry(sd_bus_message *message, const struct value_def *def, const void *value)
{
	int result = sd_bus_message_open_container(message, 'e', "sv");

	if (result < 0 || (result = sd_bus_message_append_basic(message, 's', def->bus_name)) < 0 ||
	    (result = sd_bus_message_open_container(message, 'v', bus_signature(def))) < 0 ||
	    (result = append_plain(message, def, value)) < 0 ||
	    (result = sd_bus_message_close_container(message)) < 0)
		return result;
	return sd_bus_message_close_container(message);
}

static int append_member(sd_bus_message *message, const struct status_member *member)
{
	int result = sd_bus_message_open_container(message, 'a', "{sv}");

	for (const struct value_def *def = member_defs; result >= 0 && def->bus_name; def++)
		result = append_entry(message, def, value_in(member, def));
	return result < 0 ? result : sd_bus_message_close_container(message);
}

int bus_append_value(sd_bus_message *message, const struct value_def *def, const struct status *status)
{
	if (def->type != VALUE_MEMBERS)
		return append_plain(message, def, value_in(status, def));

	int result = sd_bus_message_open_container(message, 'a', "a{sv}");
	for (unsigned i = 0; result >= 0 && i < status->members.count; i++)
		result = append_member(message, &status->members.items[i]);
	return result < 0 ? result : sd_bus_message_close_container(message);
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

static int read_plain(sd_bus_message *message, const struct value_def *def, void *value)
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

struct table {
	const struct value_def *defs;
	size_t count; /* at most */
	int (*read)(sd_bus_message *message, const struct value_def *def, void *value);
};

static int read_entry(sd_bus_message *message, struct table table, void *whole)
{
	const char *name;

	int result = sd_bus_message_read_basic(message, 's', &name);
	if (result < 0)
		return result;

	for (const struct value_def *def = table.defs;
	     (size_t)(def - table.defs) < table.count && def->bus_name; def++) {
		if (strcmp(def->bus_name, name) != 0)
			continue;
		result = sd_bus_message_enter_container(message, 'v', bus_signature(def));
		if (result >= 0)
			result = table.read(message, def, (char *)whole + def->offset);
		return result < 0 ? result : sd_bus_message_exit_container(message);
	}
	return sd_bus_message_skip(message, "v");
}

static int read_dictionary(sd_bus_message *message, struct table table, void *whole)
{
	int result = sd_bus_message_enter_container(message, 'a', "{sv}");

	while (result >= 0 && (result = sd_bus_message_enter_container(message, 'e', "sv")) > 0) {
		result = read_entry(message, table, whole);
		if (result >= 0)
			result = sd_bus_message_exit_container(message);
	}
	return result < 0 ? result : sd_bus_message_exit_container(message);
}

static int read_value(sd_bus_message *message, const struct value_def *def, void *value)
{
	struct status_members *members = value;

	if (def->type != VALUE_MEMBERS)
		return read_plain(message, def, value);

	int result = sd_bus_message_enter_container(message, 'a', "a{sv}");
	while (result >= 0 && sd_bus_message_at_end(message, false) == 0)
		result = members->count == MEMBERS_MAX
		                 ? -E2BIG
		                 : read_dictionary(message,
		                                   (struct table){ member_defs, SIZE_MAX, read_plain },
		                                   &members->items[members->count++]);
	return result < 0 ? result : sd_bus_message_exit_container(message);
}

int bus_read_status(sd_bus_message *answer, struct status *ret)
{
	/* What an older bmsd does not publish is unknown, not zero. */
	status_clear(ret);

	int result = read_dictionary(answer, (struct table){ value_defs, value_count, read_value }, ret);
	return result < 0 ? result : 0;
}

int bus_new_status_call(sd_bus *bus, const char *id, sd_bus_message **ret)
{
	int result = sd_bus_message_new_method_call(bus, ret, bus_name_of(id).text, BUS_PATH,
	                                            "org.freedesktop.DBus.Properties", "GetAll");

	return result < 0 ? result : sd_bus_message_append(*ret, "s", BUS_INTERFACE);
}

int bus_get_status(sd_bus *bus, const char *id, sd_bus_error *error, struct status *ret)
{
	CLEANUP(sd_bus_message_unrefp) sd_bus_message *call = NULL, *answer = NULL;

	int result = bus_new_status_call(bus, id, &call);
	if (result >= 0)
		result = sd_bus_call(bus, call, 0, error, &answer);
	return result < 0 ? result : bus_read_status(answer, ret);
}
