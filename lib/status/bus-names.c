/* The packs' names on the bus. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/text.h"
#include "lib/status/bus.h"

/* No part of a name may begin with a digit, and no id begins with '_'. */
struct bus_name bus_name_of(const char *id)
{
	struct bus_name name = { BUS_NAME };

	if (!pack_is_default(id))
		text_append(name.text, sizeof(name.text), ".%s%s", isdigit((unsigned char)id[0]) ? "_" : "",
		            id);
	return name;
}

static bool id_of(const char *name, struct pack_id *ret)
{
	const char *last = strrchr(name, '.');

	if (strcmp(name, BUS_NAME) == 0)
		return pack_id_parse(PACK_DEFAULT, ret);
	return last && pack_id_parse(last + 1 + (last[1] == '_'), ret) &&
	       strcmp(bus_name_of(ret->text).text, name) == 0;
}

static int compare_ids(const void *a, const void *b)
{
	return pack_is_default(a) ? -1 : pack_is_default(b) ? 1 : strverscmp(a, b);
}

int bus_read_packs(sd_bus_message *answer, struct bus_packs *ret)
{
	int result = sd_bus_message_enter_container(answer, 'a', "s");
	const char *name;

	ret->count = 0;
	while (result >= 0 && ret->count < BUS_PACKS_MAX &&
	       (result = sd_bus_message_read_basic(answer, 's', &name)) > 0)
		ret->count += id_of(name, &ret->ids[ret->count]);
	qsort(ret->ids, ret->count, sizeof(ret->ids[0]), compare_ids);
	return result < 0 ? result : 0;
}

int bus_new_list_call(sd_bus *bus, sd_bus_message **ret)
{
	return sd_bus_message_new_method_call(bus, ret, "org.freedesktop.DBus", "/org/freedesktop/DBus",
	                                      "org.freedesktop.DBus", "ListNames");
}

int bus_list_packs(sd_bus *bus, sd_bus_error *error, struct bus_packs *ret)
{
	CLEANUP(sd_bus_message_unrefp) sd_bus_message *call = NULL, *answer = NULL;

	int result = bus_new_list_call(bus, &call);
	if (result >= 0)
		result = sd_bus_call(bus, call, 0, error, &answer);
	return result < 0 ? result : bus_read_packs(answer, ret);
}
