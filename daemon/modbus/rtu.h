/* The Modbus-RTU server on a serial port. */
#pragma once

#include "daemon/modbus/framer.h"
#include "daemon/modbus/service.h"

struct rtu_server {
	struct exchange exchange; /* first, so that each converts to the other */
	struct modbus_service *service;
	struct hub *hub;
	modbus_t *modbus; /* NULL while the port is not open */
	sd_event_source *input, *silence;
	struct rtu_framer framer;
	bool awaited; /* the line has been quiet since the request, so the answer may still go */
};

void rtu_server_init(struct rtu_server *server, struct modbus_service *service);

/* Opens the port if one is configured and it is not open. */
void rtu_server_tick(struct rtu_server *server);
void rtu_server_close(struct rtu_server *server);
