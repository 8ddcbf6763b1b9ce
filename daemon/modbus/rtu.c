#include "daemon/modbus/rtu.h"

#include <errno.h>
#include <unistd.h>

#include "daemon/modbus/answer.h"

#define SILENCE_MIN_US 1750 /* the standard's, above 19200 baud */
#define TIMER_ACCURACY_US 100

/* Three and a half characters of eleven bits. */
static uint64_t silence_us(const struct rtu_config *config)
{
	return config->baud > 19200 ? SILENCE_MIN_US : 38500000 / (uint64_t)config->baud;
}

void rtu_server_close(struct rtu_server *server)
{
	server->input = sd_event_source_disable_unref(server->input);
	server->silence = sd_event_source_disable_unref(server->silence);
	if (server->modbus) {
		modbus_close(server->modbus);
		modbus_free(server->modbus);
	}
	server->modbus = NULL;
	server->framer.length = 0;
}

static void fail(struct rtu_server *server, const char *what, int error)
{
	server->hub->reports[FAULT_MODBUS_DOWN] =
		(struct report){ what, server->hub->config->rtu.device, error };
	rtu_server_close(server);
}

static int on_silence(sd_event_source *source, uint64_t now_us, void *context)
{
	struct rtu_server *server = context;
	uint8_t request[RTU_FRAME_MAX];

	(void)source, (void)now_us;
	size_t length = rtu_framer_take(&server->framer, (uint8_t)server->hub->config->rtu.address, request);
	int result = length && server->hub->status->comms_enabled
	                     ? modbus_answer(server->modbus, server->hub->status, request, length)
	                     : 0;
	if (result < 0)
		fail(server, "cannot write to the serial port", result == -EMBBADDATA ? -EAGAIN : result);
	return 0;
}

static int on_input(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct rtu_server *server = context;
	uint8_t bytes[RTU_FRAME_MAX];
	ssize_t count = read(fd, bytes, sizeof(bytes));

	(void)source;
	if (count > 0) {
		rtu_framer_add(&server->framer, bytes, (size_t)count);
		sd_event_source_set_time_relative(server->silence, silence_us(&server->hub->config->rtu));
		sd_event_source_set_enabled(server->silence, SD_EVENT_ONESHOT);
	} else if (events & (EPOLLHUP | EPOLLERR) || (count < 0 && errno != EAGAIN)) {
		fail(server, "the serial port has gone", 0);
	}
	return 0;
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
	static const char parities[] = { [PARITY_NONE] = 'N', [PARITY_EVEN] = 'E', [PARITY_ODD] = 'O' };
	const struct rtu_config *config = &server->hub->config->rtu;

	if (!config->device[0] || server->modbus)
		return;

	server->modbus =
		modbus_new_rtu(config->device, config->baud, parities[config->parity], 8, config->stop_bits);
	if (!server->modbus || modbus_set_slave(server->modbus, config->address) < 0 ||
	    modbus_connect(server->modbus) < 0) {
		fail(server, "cannot open the serial port", -errno);
		return;
	}
	if (config->direction == DIRECTION_KERNEL &&
	    modbus_rtu_set_serial_mode(server->modbus, MODBUS_RTU_RS485) < 0) {
		fail(server,
		     "the port has no kernel RS-485 mode; if it turns the line by itself, set direction = adapter",
		     0);
		return;
	}

	/* What came while we were away was for a master that has stopped waiting. */
	modbus_flush(server->modbus);
	int result = listen_on_port(server);
	if (result < 0)
		fail(server, "cannot listen on the serial port", result);
	else
		server->hub->reports[FAULT_MODBUS_DOWN] = (struct report){ 0 };
}
