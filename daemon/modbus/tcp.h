/* The Modbus TCP server. A client gets one request a turn of the event loop, and is never waited for. */
#pragma once

#include "daemon/listener.h"
#include "daemon/modbus/service.h"

#define TCP_CLIENTS_MAX 64

struct tcp_client {
	struct exchange exchange; /* first, so that each converts to the other */
	struct tcp_server *server;
	sd_event_source *input;
	bool has_asked;
	uint64_t since_us; /* its last answer; or the first byte, while a request is unfinished */
};

struct tcp_server {
	struct listener listener; /* first, likewise */
	struct modbus_service *service;
	modbus_t *modbus;
	struct tcp_client *clients[TCP_CLIENTS_MAX]; /* NULL where there is none */
	char place[CONFIG_TEXT_MAX + 16];
};

void tcp_server_init(struct tcp_server *server, struct modbus_service *service);

/* Listens if it should and does not, and closes the connections whose time is up. */
void tcp_server_tick(struct tcp_server *server);
void tcp_server_close(struct tcp_server *server);
