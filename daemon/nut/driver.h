/* The socket of a NUT driver, to which upsd connects. It takes no commands. */
#pragma once

#include <sys/types.h>

#include "daemon/hub.h"
#include "daemon/listener.h"
#include "daemon/nut/variables.h"

#define NUT_CLIENTS_MAX 8

struct nut_client {
	sd_event_source *input; /* NULL: this place is free */
	struct nut_driver *driver;
	bool follows; /* it has had all the variables, and gets the changes */
	uint64_t heard_us;
	char line[16]; /* as much of it as a verb of ours needs */
	size_t length;
};

struct nut_driver {
	struct listener listener; /* first, so that each converts to the other */
	struct hub *hub;
	ino_t inode; /* of the socket's file */
	struct nut_client clients[NUT_CLIENTS_MAX];
	struct nut_variables told;
};

void nut_driver_init(struct nut_driver *driver, struct hub *hub);

/* Listens if it should and does not, and sends what has changed. */
void nut_driver_tick(struct nut_driver *driver);
void nut_driver_close(struct nut_driver *driver);
