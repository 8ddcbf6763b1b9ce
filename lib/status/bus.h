/* The status on D-Bus, for the server and its clients. org.bmsd.Pack1(5) is the manual. */
#pragma once

#include <systemd/sd-bus.h>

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

/* Asks bmsd for all its properties, which come from one cycle. Those of a newer bmsd are passed over. */
MUST_CHECK int bus_get_status(sd_bus *bus, sd_bus_error *error, struct status *ret);
