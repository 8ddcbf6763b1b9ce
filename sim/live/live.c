#include "sim/live/live.h"

#include <errno.h>
#include <signal.h>
#include <sys/socket.h>

#include "lib/base/numbers.h"
#include "lib/base/system.h"
#include "lib/base/unix-socket.h"
#include "lib/hal/can.h"
#include "sim/chips/cp2112.h"

#define TIMER_ACCURACY_US 200

struct listener {
	struct live *live;
	sd_event_io_handler_t handler;
};

void live_catch_up(struct live *live)
{
	world_advance(&live->world, monotonic_us() - live->epoch_us);
}

static int on_timer(sd_event_source *source, uint64_t now_us, void *live)
{
	(void)source, (void)now_us;
	live_catch_up(live);
	return 0;
}

/* Whatever was just handled may have raised ALERT, or moved the world's next event. */
static int before_waiting(sd_event_source *timer, void *context)
{
	struct live *live = context;
	uint64_t speaks_us = live->world.high_voltage.chain ? live_let_chain_speak(live) : NEVER;

	if (live->world.edges)
		link_send_edges(live);
	live->world.edges = 0;
	return sd_event_source_set_time(timer, live->epoch_us +
	                                               min_u64(speaks_us, world_next_event_us(&live->world)));
}

int live_init(struct live *live, const struct config *config, sd_event *event)
{
	*live = (struct live){ .event = sd_event_ref(event),
		               .epoch_us = monotonic_us(),
		               .can_frames = json_object(),
		               .can_fd = -1 };
	signal(SIGPIPE, SIG_IGN);

	int result = world_init(&live->world, config);
	if (result >= 0 && !event)
		result = sd_event_new(&live->event);
	if (result >= 0)
		result = sd_event_add_time(live->event, &live->timer, CLOCK_MONOTONIC, 0, TIMER_ACCURACY_US,
		                           on_timer, live);
	if (result >= 0 && live->world.high_voltage.chain)
		result = live_lay_chain(live);
	if (result >= 0)
		result = sd_event_source_set_prepare(live->timer, before_waiting);
	return result < 0 ? result : sd_event_source_set_enabled(live->timer, SD_EVENT_ON);
}

void live_free(struct live *live)
{
	for (size_t i = 0; i < LIVE_CLIENTS_MAX; i++)
		live_drop(&live->clients[i]);
	sd_event_source_unref(live->timer);
	sd_event_unref(live->event);
	cp2112_free(live->bridge);
	fd_close(&live->can_fd);
	json_decref(live->can_frames);
	world_free(&live->world);
}

void live_point_at(const struct live *live, const char *socket, struct config *config)
{
	char *const interfaces[] = { config->can.interface, config->can_native.interface,
		                     config->current.interface };

	snprintf(config->afe.device, sizeof(config->afe.device), "%s",
	         live->world.high_voltage.chain ? live->serial.path : socket);
	snprintf(config->gauge.device, sizeof(config->gauge.device), "%s", socket);
	snprintf(config->simulator.socket, sizeof(config->simulator.socket), "%s", socket);

	/* A chain's voltage may be more than an inverter's dialect can carry. */
	if (!live->world.high_voltage.chain)
		snprintf(config->can.interface, sizeof(config->can.interface), "%s", CAN_INTERFACE_SIMULATOR);
	for (size_t i = 0; i < ARRAY_LEN(interfaces); i++)
		if (interfaces[i][0])
			snprintf(interfaces[i], sizeof(config->can.interface), "%s", CAN_INTERFACE_SIMULATOR);
}

void live_drop(struct client *client)
{
	sd_event_source_disable_unref(client->source);
	sd_event_source_disable_unref(client->delay);
	free(client->answer);
	*client = (struct client){ 0 };
}

static int on_connection(sd_event_source *source, int listening_fd, uint32_t events, void *context)
{
	const struct listener *listener = context;
	CLEANUP(fd_close) int fd = accept4(listening_fd, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
	struct client *client = listener->live->clients, *end = client + LIVE_CLIENTS_MAX;

	(void)source, (void)events;
	while (client < end && client->source)
		client++;
	if (fd < 0 || client == end ||
	    sd_event_add_io(listener->live->event, &client->source, fd, EPOLLIN, listener->handler, client) <
	            0)
		return 0;

	client->live = listener->live;
	fd_take(&fd);
	return sd_event_source_set_io_fd_own(client->source, true);
}

int live_listen(struct live *live, const char *path, sd_event_io_handler_t handler)
{
	CLEANUP(sd_event_source_unrefp) sd_event_source *source = NULL;
	CLEANUP(fd_close) int fd = unix_socket_listen(path);
	if (fd < 0)
		return fd;

	struct listener *listener = malloc(sizeof(*listener));
	int result = listener ? sd_event_add_io(live->event, &source, fd, EPOLLIN, on_connection, listener)
	                      : -ENOMEM;
	if (result < 0) {
		free(listener);
		return result;
	}

	/* From here the loop owns the source, and the source the other two. */
	*listener = (struct listener){ live, handler };
	fd_take(&fd);
	sd_event_source_set_io_fd_own(source, true);
	sd_event_source_set_destroy_callback(source, free);
	return sd_event_source_set_floating(source, true);
}
