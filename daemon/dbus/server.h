/* bmsd on the system bus. The bus's policy decides who may call the methods. */
#pragma once

#include "daemon/asker.h"
#include "daemon/dbus/caller.h"
#include "daemon/hub.h"
#include "lib/status/bus.h"

/* A call that has yet to be answered. */
struct command {
	struct asker asker; /* first, so that each converts to the other */
	struct bus_server *server;
	sd_bus_message *call; /* NULL: this slot is free */
	sd_bus_slot *lookup;  /* while the bus is being asked who called */
	struct request request;
	const char *argument;
	uint64_t serial; /* once it has been served: of what the store keeps, which must be saved first */
};

/* The client that has the gauge. */
struct borrower {
	char name[64]; /* on the bus; empty if there is none */
	struct caller caller;
	sd_bus_slot *watch, *lookup;
	sd_bus_message *call; /* that has yet to be answered */
	bool logged;
};

struct bus_server {
	struct hub *hub;
	struct bus_name name;
	sd_bus *bus;     /* NULL while there is none */
	bool failed;     /* this connection is of no use */
	bool complained; /* since we last had the name */
	sd_bus_vtable vtable[VALUES_MAX + 20];
	struct borrower borrower;
	struct command commands[REQUESTS_MAX];
};

void bus_server_init(struct bus_server *server, struct hub *hub);
void bus_server_close(struct bus_server *server);

/* Joins the bus, or joins it again. */
void bus_server_tick(struct bus_server *server);

/* Signals how the hub's status differs from the one before. */
void bus_server_announce(struct bus_server *server, const struct status *before);

/* methods.c. Call the first after any news. */
void commands_answer_settled(struct bus_server *server);
void commands_refuse_reload(void *token, struct complaints *why);
void commands_forget_bus(struct bus_server *server);

/* queries.c. Call after any news from the store. */
void queries_answer(struct bus_server *server);

/* loan.c. Call the first after any news. */
void loan_answer(struct bus_server *server);
void loan_end(struct bus_server *server);
