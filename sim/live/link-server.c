/* The simulator's end of lib/hal/link.h. */
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "lib/base/system.h"
#include "lib/base/text.h"
#include "lib/hal/link.h"
#include "sim/live/live.h"

static int fd_of(const struct client *client)
{
	return sd_event_source_get_io_fd(client->source);
}

/* A line that is let go is left to its resistor. */
static void release(struct client *client)
{
	struct world *world = &client->live->world;

	if (client->holds == HOLDS_LINE && client->index < WORLD_OUTPUTS) {
		world->lines[client->index] = false;
		world_refresh(world);
	}
	live_drop(client);
}

static void answer(struct client *client, const struct link_message *message)
{
	if (send(fd_of(client), message, sizeof(*message), MSG_NOSIGNAL) < 0 && errno != EAGAIN)
		release(client);
}

static int claim(struct client *client, struct client wanted)
{
	for (struct client *other = client->live->clients; other < client->live->clients + LIVE_CLIENTS_MAX;
	     other++) {
		if (other->holds != wanted.holds || other->index != wanted.index ||
		    wanted.holds == HOLDS_SHARED_ADDRESS)
			continue;

		/* Its owner may have closed it a moment ago, with the loop yet to tell us. */
		if (poll(&(struct pollfd){ .fd = fd_of(other) }, 1, 0) <= 0)
			return -EBUSY;
		release(other);
	}
	client->holds = wanted.holds;
	client->index = wanted.index;
	return 0;
}

static int open_line(struct client *client, struct link_message *message)
{
	message->data[sizeof(message->data) - 1] = '\0';

	int line = world_find_line(&client->live->world, (char *)message->data,
	                           (enum line_role)message->argument);
	int result = line < 0
	                     ? line
	                     : claim(client, (struct client){ .holds = HOLDS_LINE, .index = (unsigned)line });
	if (result < 0 || line >= WORLD_OUTPUTS)
		return result;
	return world_drive_line(&client->live->world, (enum world_line)line,
	                        message->argument == LINE_OUTPUT_HIGH);
}

static int read_file(struct world *world, struct link_message *message, uint64_t *ret_takes_us)
{
	char path[sizeof(message->data)] = "";

	memcpy(path, message->data, sizeof(path) - 1);
	return world_read_file(world, path, world->now_us, (char *)message->data, sizeof(message->data),
	                       ret_takes_us);
}

static int transfer(struct client *client, struct link_message *message, uint64_t *ret_stretch_us)
{
	struct link_message asked = *message;

	if (asked.length > sizeof(asked.data) || asked.value < 0 || (size_t)asked.value > sizeof(asked.data))
		return -EMSGSIZE;
	return world_transfer(&client->live->world, (uint8_t)client->index, asked.data, asked.length,
	                      message->data, (size_t)asked.value, ret_stretch_us);
}

static int set_line(struct live *live, enum world_line line, bool high)
{
	if (line == WORLD_DISCHARGE && live->world.lines[line] && !high)
		live->reaction_us = monotonic_us() - live->alerted_us;
	return world_drive_line(&live->world, line, high);
}

static int carry_out(struct client *client, struct link_message *message, uint64_t *ret_stretch_us)
{
	struct world *world = &client->live->world;
	bool is_output = client->holds == HOLDS_LINE && client->index < WORLD_OUTPUTS;
	bool is_chip = client->holds == HOLDS_ADDRESS || client->holds == HOLDS_SHARED_ADDRESS;

	if (message->verb == LINK_OPEN_I2C && !client->holds)
		return claim(client,
		             (struct client){ .holds = message->argument == HAL_SHARED ? HOLDS_SHARED_ADDRESS
		                                                                       : HOLDS_ADDRESS,
		                              .index = (uint8_t)message->value });
	if (message->verb == LINK_OPEN_LINE && !client->holds)
		return open_line(client, message);
	if (message->verb == LINK_OPEN_CAN && !client->holds) {
		client->holds = HOLDS_CAN;
		return 0;
	}
	if (message->verb == LINK_TRANSFER && is_chip)
		return transfer(client, message, ret_stretch_us);
	if (message->verb == LINK_SET && is_output)
		return set_line(client->live, (enum world_line)client->index, message->value);
	if (message->verb == LINK_GET && client->holds == HOLDS_LINE)
		return world->gpio_missing ? -ENODEV
		                           : world_line_level(world, (enum world_line)client->index);
	if (message->verb == LINK_READ_FILE)
		return read_file(world, message, ret_stretch_us);
	return -EINVAL;
}

#define CAN_LIMITS 0x351

static double can_tenths(const uint8_t *bytes)
{
	return 100.0 * (bytes[0] | bytes[1] << 8);
}

static void keep_can_frame(struct live *live, const struct link_message *message)
{
	char identifier[16] = "", payload[2 * 8 + 1] = "";

	text_append(identifier, sizeof(identifier), "%03X", (unsigned)message->value);
	for (unsigned i = 0; i < message->length && i < 8; i++)
		text_append(payload, sizeof(payload), "%02X", message->data[i]);
	json_object_set_new(live->can_frames, identifier, json_string(payload));
	live->can_count++;
	if (message->value == CAN_LIMITS)
		world_hear_limits(&live->world,
		                  (struct bounds){ .highest_mv = can_tenths(message->data),
		                                   .charge_ma = can_tenths(message->data + 2),
		                                   .discharge_ma = can_tenths(message->data + 4),
		                                   .lowest_mv = can_tenths(message->data + 6) });
}

static int on_stretch_over(sd_event_source *source, uint64_t now_us, void *context)
{
	struct client *client = context;

	(void)source, (void)now_us;
	client->delay = sd_event_source_disable_unref(client->delay);
	answer(client, client->answer);
	return 0;
}

/* The caller waits as long as the device takes, while the world goes on. */
static void answer_later(struct client *client, const struct link_message *message, uint64_t delay_us)
{
	if (!client->answer)
		client->answer = malloc(sizeof(*message));
	if (!client->answer || client->delay ||
	    sd_event_add_time_relative(client->live->event, &client->delay, CLOCK_MONOTONIC, delay_us, 1,
	                               on_stretch_over, client) < 0)
		release(client);
	else
		memcpy(client->answer, message, sizeof(*message));
}

int link_serve(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct client *client = context;
	struct link_message message;
	uint64_t stretch_us = 0;

	(void)source, (void)events;
	live_catch_up(client->live);
	if (recv(fd, &message, sizeof(message), 0) != sizeof(message)) {
		release(client);
	} else if (message.verb == LINK_CAN_FRAME) {
		keep_can_frame(client->live, &message);
	} else {
		message.value = carry_out(client, &message, &stretch_us);
		if (stretch_us >= US_PER_MS)
			answer_later(client, &message, stretch_us);
		else
			answer(client, &message);
	}
	return 0;
}

void link_send_edges(struct live *live)
{
	if (live->world.edges & BIT(WORLD_ALERT))
		live->alerted_us = monotonic_us();
	for (struct client *client = live->clients; client < live->clients + LIVE_CLIENTS_MAX; client++)
		if (client->holds == HOLDS_LINE && live->world.edges & BIT(client->index))
			answer(client, &(struct link_message){ .value = 1 });
}
