/* The world on the real clock, and the ways into it. Everything here runs on one event loop. */
#pragma once

#include <jansson.h>
#include <systemd/sd-event.h>

#include "sim/live/pty.h"
#include "sim/world/world.h"

#define LIVE_CLIENTS_MAX 64

struct live;

/* One connection to either socket. */
struct client {
	struct live *live;
	sd_event_source *source; /* owns the descriptor; NULL: this slot is free */
	sd_event_source *delay;  /* while an answer is being held back */
	enum {
		HOLDS_NOTHING,
		HOLDS_ADDRESS,
		HOLDS_SHARED_ADDRESS,
		HOLDS_LINE,
		HOLDS_CAN
	} holds;
	unsigned index; /* the address, or the line */
	void *answer;   /* the one held back */
};

struct live {
	sd_event *event;
	struct world world;
	uint64_t epoch_us; /* the real time at which the world began */
	sd_event_source *timer;
	struct client clients[LIVE_CLIENTS_MAX];
	json_t *can_frames; /* the last payload of each identifier */
	json_int_t can_count;
	uint64_t alerted_us;  /* when ALERT's last edge was sent, in real time */
	uint64_t reaction_us; /* from such an edge to the discharge line's last fall */
	struct cp2112 *bridge;
	struct pty serial; /* to a chain */
	int can_fd;        /* for the current sensor, on a real interface; or -1 */
};

/* config must outlive it. With no event loop it makes one. Whatever the result, live_free() is safe. */
MUST_CHECK int live_init(struct live *live, const struct config *config, sd_event *event);
void live_free(struct live *live);

/* Makes a configuration reach this world, whose link_serve() listens on the socket. */
void live_point_at(const struct live *live, const char *socket, struct config *config);

/* Brings the world up to the present. Call it before looking at the world or changing it. */
void live_catch_up(struct live *live);

/* Accepts clients on a new socket. The handler's context is the client. */
MUST_CHECK int live_listen(struct live *live, const char *path, sd_event_io_handler_t handler);
void live_drop(struct client *client);

/* link-server.c: bmsd's I2C, GPIO, sensor files and CAN. */
int link_serve(sd_event_source *source, int fd, uint32_t events, void *context);
void link_send_edges(struct live *live);

/* chain.c. The second sends what is due, and returns the world's time at which more will be. */
MUST_CHECK int live_lay_chain(struct live *live);
uint64_t live_let_chain_speak(struct live *live);

/* remote.c: `bms-sim get` and `bms-sim set`. */
int remote_serve(sd_event_source *source, int fd, uint32_t events, void *context);

/* bridge.c: the kernel's own /dev/i2c-N and /dev/gpiochipN. Says why if it fails. */
MUST_CHECK bool bridge_plug_in(struct live *live);
