/* The D-Bus methods. Their context is the server. */
#pragma once

#include <systemd/sd-bus.h>

int method_hold(sd_bus_message *call, void *context, sd_bus_error *error);
int method_release(sd_bus_message *call, void *context, sd_bus_error *error);
int method_clear(sd_bus_message *call, void *context, sd_bus_error *error);
int method_reload(sd_bus_message *call, void *context, sd_bus_error *error);
int method_ship(sd_bus_message *call, void *context, sd_bus_error *error);
int method_wake(sd_bus_message *call, void *context, sd_bus_error *error);
int method_events(sd_bus_message *call, void *context, sd_bus_error *error);
int method_history(sd_bus_message *call, void *context, sd_bus_error *error);
int method_recordings(sd_bus_message *call, void *context, sd_bus_error *error);
int method_recording(sd_bus_message *call, void *context, sd_bus_error *error);
int method_borrow_gauge(sd_bus_message *call, void *context, sd_bus_error *error);
int method_gauge_transfer(sd_bus_message *call, void *context, sd_bus_error *error);
int method_return_gauge(sd_bus_message *call, void *context, sd_bus_error *error);

#define BUS_BUSY_WORDS "Too many calls are waiting. Try again."
