/* The Modbus-RTU server on a serial port. */
#pragma once

#include <modbus.h>

#include "daemon/hub.h"
#include "daemon/modbus/framer.h"

struct rtu_server {
	struct hub *hub;
	modbus_t *modbus; /* NULL while the port is not open */
	sd_event_source *input, *silence;
	struct rtu_framer framer;
};

/* Opens the port if one is configured and it is not open. */
void rtu_server_tick(struct rtu_server *server);
void rtu_server_close(struct rtu_server *server);
