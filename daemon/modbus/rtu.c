#include "daemon/modbus/rtu.h"

#include <string.h>

#include "daemon/modbus/serial.h"
#include "lib/base/system.h"

#define TIMER_ACCURACY_US 100
#define ADDRESS_BYTES 1
#define CRC_BYTES 2

void rtu_server_close(struct rtu_server *server)
{
	server->input = sd_event_source_disable_unref(server->input);
	server->silence = sd_event_source_disable_unref(server->silence);
	modbus_end(&server->modbus);
	server->awaited = false;
}

static void fail(struct rtu_server *server, const char *what, int error)
{
	server->hub->reports[FAULT_MODBUS_DOWN] =
		(struct report){ what, server->hub->config->rtu.device, error };
	rtu_server_close(server);
}

static void send_answer(struct rtu_server *server, const uint8_t *request, size_t length,
                        struct answer *answer)
{
	int sent = answer_send(server->modbus, request, length, answer);

	if (sent < 0)
		fail(server, "cannot write to the serial port", sent);
	else
		rtu_framer_note_answer(&server->framer, request, (size_t)sent, monotonic_us());
}

/* A write waits for the disk. If the master has gone on meanwhile, an answer would collide. */
static void conclude(struct exchange *exchange)
{
	struct rtu_server *server = (struct rtu_server *)exchange;

	if (server->awaited)
		send_answer(server, exchange->request, exchange->length, &exchange->answer);
}

static void serve(struct rtu_server *server, const uint8_t *request, size_t length)
{
	struct exchange *exchange = &server->exchange;
	size_t body_length = length - ADDRESS_BYTES - CRC_BYTES;
	bool may_write = server->hub->config->rtu.writes;

	/* While a write is pending, reads are still answered, and another write is told to try again. */
	if (exchange->pending) {
		struct answer answer;

		modbus_prepare(server->service, request + ADDRESS_BYTES, body_length, may_write, &answer);
		if (answer.writes)
			answer.exception = MODBUS_EXCEPTION_SLAVE_OR_SERVER_BUSY;
		send_answer(server, request, length, &answer);
		return;
	}
	memcpy(exchange->request, request, length);
	exchange->length = length;
	server->awaited = true;
	modbus_serve(server->service, exchange, request + ADDRESS_BYTES, body_length, may_write);
}

static void wait_for_silence(struct rtu_server *server)
{
	sd_event_source_set_time(server->silence, server->framer.due_us);
	sd_event_source_set_enabled(server->silence, SD_EVENT_ONESHOT);
}

/* Returns whether it heard anything. */
static bool hear(struct rtu_server *server, bool broken)
{
	uint8_t bytes[RTU_FRAME_MAX];
	ssize_t count = read(modbus_get_socket(server->modbus), bytes, sizeof(bytes));

	if (count > 0) {
		server->awaited = false;
		rtu_framer_add(&server->framer, bytes, (size_t)count, monotonic_us());
		wait_for_silence(server);
	} else if (broken || (count < 0 && errno != EAGAIN)) {
		fail(server, "the serial port has gone", 0);
	}
	return count > 0;
}

static int on_silence(sd_event_source *source, uint64_t due_us, void *context)
{
	struct rtu_server *server = context;
	uint8_t request[RTU_FRAME_MAX];

	/* If we were held up, the line may not have been silent at all. */
	(void)source;
	if (hear(server, false) || !server->modbus)
		return 0;

	size_t length = rtu_framer_take(&server->framer, due_us, request);
	wait_for_silence(server);
	if (length && server->hub->status->comms_enabled)
		serve(server, request, length);
	return 0;
}

static int on_input(sd_event_source *source, int fd, uint32_t events, void *context)
{
	(void)source, (void)fd;
	hear(context, events & (EPOLLHUP | EPOLLERR));
	return 0;
}

void rtu_server_init(struct rtu_server *server, struct modbus_service *service)
{
	*server = (struct rtu_server){ { conclude, .who = "Modbus master on RTU" },
		                       service,
		                       .hub = service->hub };
}

static int listen_on_port(struct rtu_server *server)
{
	sd_event *event = server->hub->event;

	int result = sd_event_add_time(event, &server->silence, CLOCK_MONOTONIC, NEVER, TIMER_ACCURACY_US,
	                               on_silence, server);
	if (result < 0)
		return result;
	return sd_event_add_io(event, &server->input, modbus_get_socket(server->modbus), EPOLLIN, on_input,
	                       server);
}

void rtu_server_tick(struct rtu_server *server)
{
	const struct rtu_config *config = &server->hub->config->rtu;

	if (!config->device[0] || server->modbus)
		return;

	struct report failure = modbus_open_line(config, &server->modbus);
	if (failure.what) {
		fail(server, failure.what,
		     failure.error == -ENOTTY && config->direction == DIRECTION_KERNEL ? 0 : failure.error);
		return;
	}

	/* What came while we were away was for a master that has stopped waiting. */
	modbus_flush(server->modbus);
	rtu_framer_init(&server->framer, (uint8_t)config->address, config->baud);
	int result = listen_on_port(server);
	if (result < 0)
		fail(server, "cannot listen on the serial port", result);
	else
		server->hub->reports[FAULT_MODBUS_DOWN] = (struct report){ 0 };
}
