/* The D-Bus methods. Each queues a request, with the call as its token. Their context is the server. */
#pragma once

#include <systemd/sd-bus.h>

int method_hold(sd_bus_message *call, void *context, sd_bus_error *error);
int method_release(sd_bus_message *call, void *context, sd_bus_error *error);
int method_clear(sd_bus_message *call, void *context, sd_bus_error *error);
int method_reload(sd_bus_message *call, void *context, sd_bus_error *error);
int method_ship(sd_bus_message *call, void *context, sd_bus_error *error);
int method_wake(sd_bus_message *call, void *context, sd_bus_error *error);
