#include "daemon/modbus/tcp.h"

#include <netinet/tcp.h>
#include <sys/socket.h>

#include "daemon/modbus/mbap.h"
#include "lib/base/inet.h"
#include "lib/base/system.h"
#include "lib/base/text.h"

#define WHOLE_REQUEST_US US_PER_S
#define FIRST_REQUEST_US (10 * US_PER_S)

/* With every place taken, a client that has been quiet this long gives way to a new one. */
#define GIVES_WAY_US (10 * US_PER_S)

/* Answers that a client has not taken. With more than this, it is not reading them. */
#define UNSENT_MAX_BYTES 32768

static void drop(struct tcp_client *client)
{
	for (size_t i = 0; i < TCP_CLIENTS_MAX; i++)
		if (client->server->clients[i] == client)
			client->server->clients[i] = NULL;
	sd_event_source_disable_unref(client->input);
	free(client);
}

static void conclude(struct exchange *exchange)
{
	struct tcp_client *client = (struct tcp_client *)exchange;
	modbus_t *modbus = client->server->modbus;

	modbus_set_socket(modbus, sd_event_source_get_io_fd(client->input));
	if (answer_send(modbus, exchange->request, exchange->length, &exchange->answer) < 0 ||
	    sd_event_source_set_enabled(client->input, SD_EVENT_ON) < 0) {
		drop(client);
		return;
	}
	exchange->length = 0;
	client->has_asked = true;
	client->since_us = monotonic_us();
}

/* Returns how many bytes the request still lacks, or -1 if the connection is of no more use. */
static int receive(struct tcp_client *client, int fd)
{
	struct exchange *exchange = &client->exchange;
	int missing;

	while ((missing = mbap_missing(exchange->request, exchange->length)) > 0) {
		ssize_t count = recv(fd, exchange->request + exchange->length, (size_t)missing, 0);

		if (count <= 0)
			return count < 0 && errno == EAGAIN ? missing : -1;
		if (exchange->length == 0)
			client->since_us = monotonic_us();
		exchange->length += (size_t)count;
	}
	return missing;
}

static int on_input(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct tcp_client *client = context;
	struct exchange *exchange = &client->exchange;
	struct modbus_service *service = client->server->service;

	/* The next request waits in the kernel for the answer to this one. */
	(void)events;
	if (exchange->pending)
		return sd_event_source_set_enabled(source, SD_EVENT_OFF);

	int missing = receive(client, fd);
	if (missing < 0 || !service->hub->status->comms_enabled)
		drop(client);
	else if (missing == 0)
		modbus_serve(service, exchange, exchange->request + MBAP_BYTES, exchange->length - MBAP_BYTES,
		             service->hub->config->tcp.writes);
	return 0;
}

/* The lowest goes first: those that have never asked, and then the one that has been quiet the longest. */
static uint64_t standing_of(const struct tcp_client *client)
{
	if (!client)
		return 0;
	return client->exchange.pending ? NEVER : client->since_us + (client->has_asked ? NEVER / 2 : 0);
}

static struct tcp_client **find_place(struct tcp_server *server)
{
	struct tcp_client **place = server->clients;

	for (size_t i = 1; i < TCP_CLIENTS_MAX; i++)
		if (standing_of(server->clients[i]) < standing_of(*place))
			place = &server->clients[i];

	struct tcp_client *client = *place;
	if (client && (client->exchange.pending ||
	               (client->has_asked && monotonic_us() - client->since_us < GIVES_WAY_US)))
		return NULL;
	if (client)
		drop(client);
	return place;
}

static void admit(struct tcp_server *server, struct tcp_client **place, int fd)
{
	struct tcp_client *client = malloc(sizeof(*client));
	union inet_address peer = { 0 };
	socklen_t size = sizeof(peer);

	if (!client || getpeername(fd, &peer.any, &size) < 0) {
		free(client);
		close(fd);
		return;
	}
	*client = (struct tcp_client){ .exchange.conclude = conclude,
		                       .server = server,
		                       .since_us = monotonic_us() };
	text_append(client->exchange.who, sizeof(client->exchange.who), "Modbus master %s",
	            inet_format(&peer).text);
	*place = client;
	if (watch_input(server->service->hub->event, fd, on_input, client, &client->input) < 0)
		drop(client);
}

/* what: NULL if all is well. */
static void report(struct tcp_server *server, const char *what, int error)
{
	server->service->hub->reports[FAULT_MODBUS_TCP_DOWN] = (struct report){ what, server->place, error };
}

static void on_client(struct listener *listener, int fd)
{
	struct tcp_server *server = (struct tcp_server *)listener;
	struct tcp_client **place = fd < 0 ? NULL : find_place(server);

	if (fd < 0) {
		report(server, "cannot take a client", fd);
	} else if (place) {
		admit(server, place, fd);
	} else {
		close(fd);
		log_event(LOG_NOTICE, EVENT_MESSAGE, "modbus-full",
		          "A Modbus master is turned away, since %d others are connected.", TCP_CLIENTS_MAX);
	}
}

void tcp_server_init(struct tcp_server *server, struct modbus_service *service)
{
	const struct tcp_config *config = &service->hub->config->tcp;

	*server = (struct tcp_server){ .listener.on_client = on_client, .service = service };
	text_append(server->place, sizeof(server->place), "%s port %d", config->listen, config->port);
}

/* Each connection inherits these. */
static int open_socket(const struct tcp_config *config)
{
	static const int on = 1, unsent = UNSENT_MAX_BYTES;
	CLEANUP(fd_close) int fd = inet_bind(config->listen, (uint16_t)config->port);

	if (fd >= 0 && (setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on)) < 0 ||
	                setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &unsent, sizeof(unsent)) < 0))
		return -errno;
	return fd_take(&fd);
}

static uint64_t patience_us(const struct tcp_client *client, const struct tcp_config *config)
{
	uint64_t idle_us = (uint64_t)config->idle_s * US_PER_S;

	if (client->exchange.length)
		return WHOLE_REQUEST_US;
	return client->has_asked ? idle_us : min_u64(idle_us, FIRST_REQUEST_US);
}

void tcp_server_tick(struct tcp_server *server)
{
	struct hub *hub = server->service->hub;
	const struct tcp_config *config = &hub->config->tcp;

	for (size_t i = 0; i < TCP_CLIENTS_MAX; i++) {
		struct tcp_client *client = server->clients[i];

		if (client && !client->exchange.pending &&
		    monotonic_us() - client->since_us > patience_us(client, config))
			drop(client);
	}
	if (!config->port || server->listener.source)
		return;

	if (!server->modbus)
		server->modbus = modbus_new_tcp(NULL, 0);
	int result =
		server->modbus ? listener_open(&server->listener, hub->event, open_socket(config)) : -ENOMEM;
	report(server, result < 0 ? "cannot listen" : NULL, result);
}

void tcp_server_close(struct tcp_server *server)
{
	listener_close(&server->listener);
	for (size_t i = 0; i < TCP_CLIENTS_MAX; i++)
		if (server->clients[i])
			drop(server->clients[i]);
	modbus_free(server->modbus);
}
