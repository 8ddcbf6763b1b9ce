/* bmsd on the system bus. The bus's policy decides who may call the methods. */
#pragma once

#include "daemon/hub.h"
#include "lib/status/bus.h"

struct bus_server {
	struct hub *hub;
	sd_bus *bus;     /* NULL while there is none */
	bool failed;     /* this connection is of no use */
	bool complained; /* since we last had the name */
	sd_bus_vtable vtable[VALUES_MAX + 16];
};

void bus_server_init(struct bus_server *server, struct hub *hub);
void bus_server_close(struct bus_server *server);

/* Joins the bus, or joins it again. */
void bus_server_tick(struct bus_server *server);

/* Signals how the hub's status differs from the one before. */
void bus_server_announce(struct bus_server *server, const struct status *before);

/* Answers the call that a collected request came from. */
void bus_server_answer(struct bus_server *server, const struct queued_request *served);
