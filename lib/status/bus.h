/* The status on D-Bus, for the server and its clients. org.bmsd.Pack1(5) is the manual. */
#pragma once

#include <systemd/sd-bus.h>

#include "lib/config/packs.h"
#include "lib/status/values.h"

#define BUS_NAME "org.bmsd.Pack1"
#define BUS_PATH "/org/bmsd/Pack1"
#define BUS_INTERFACE "org.bmsd.Pack1"
#define BUS_ERROR_CAUSE_REMAINS "org.bmsd.Pack1.Error.CauseRemains"
#define BUS_ERROR_REFUSED "org.bmsd.Pack1.Error.Refused"
#define BUS_ERROR_GAUGE_TAKEN "org.bmsd.Pack1.Error.GaugeTaken"
#define BUS_ERROR_NOT_SAVED "org.bmsd.Pack1.Error.NotSaved"

/* The most events, or rows of history, in one answer. The newest are given. */
#define BUS_ROWS_MAX 10000

const char *bus_signature(const struct value_def *def);
MUST_CHECK int bus_append_value(sd_bus_message *message, const struct value_def *def,
                                const struct status *status);

struct bus_name {
	char text[sizeof(BUS_NAME) + PACK_ID_MAX + 2];
};

/* Each pack on a board has a name of its own on the bus. */
struct bus_name bus_name_of(const char *id);

#define BUS_PACKS_MAX 64

struct bus_packs {
	unsigned count;
	struct pack_id ids[BUS_PACKS_MAX];
};

/* Those that run, in order, the default pack first. */
MUST_CHECK int bus_list_packs(sd_bus *bus, sd_bus_error *error, struct bus_packs *ret);

/* Asks a pack for all its properties, which come from one cycle. Those of a newer bmsd are passed over. */
MUST_CHECK int bus_get_status(sd_bus *bus, const char *id, sd_bus_error *error, struct status *ret);

/* The same two for a client that must not wait: the call to send, and what to do with its answer. */
MUST_CHECK int bus_new_list_call(sd_bus *bus, sd_bus_message **ret);
MUST_CHECK int bus_read_packs(sd_bus_message *answer, struct bus_packs *ret);
MUST_CHECK int bus_new_status_call(sd_bus *bus, const char *id, sd_bus_message **ret);
MUST_CHECK int bus_read_status(sd_bus_message *answer, struct status *ret);
