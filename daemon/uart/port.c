#include "daemon/uart/port.h"

#include <sys/ioctl.h>

#include "daemon/listener.h"
#include "lib/base/system.h"
#include "lib/hal/serial.h"

#define BAUD 9600
#define PERIOD_US (500 * US_PER_MS)
#define TIMER_ACCURACY_US US_PER_MS

void uart_port_close(struct uart_port *port)
{
	port->input = sd_event_source_disable_unref(port->input);
	port->timer = sd_event_source_disable_unref(port->timer);
}

static int fail(struct uart_port *port, const char *what, int error)
{
	struct hub *hub = port->manual.hub;

	hub->reports[FAULT_UART_DOWN] = (struct report){ what, hub->config->uart.device, error };
	uart_port_close(port);
	return 0;
}

static int on_input(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct uart_port *port = context;
	struct uart_command command;
	uint8_t bytes[UART_FRAME_BYTES];
	ssize_t count = read(fd, bytes, sizeof(bytes));
	uint64_t now_us = monotonic_us();

	(void)source;
	if (count <= 0 && (events & (EPOLLHUP | EPOLLERR) || (count < 0 && errno != EAGAIN)))
		return fail(port, "the serial port has gone", 0);
	for (ssize_t i = 0; i < count && port->manual.hub->status->comms_enabled; i++)
		if (uart_receive(&port->receiver, bytes[i], now_us, &command))
			manual_obey(&port->manual, &command);
	return 0;
}

/* A frame that cannot go now is dropped: the next is half a second away, and truer. */
static int send_frame(struct uart_port *port)
{
	const struct hub *hub = port->manual.hub;
	int fd = sd_event_source_get_io_fd(port->input), waiting = 0;
	uint8_t frame[UART_FRAME_BYTES];

	if (!hub->status->comms_enabled || (ioctl(fd, TIOCOUTQ, &waiting) == 0 && waiting > 0))
		return 0;
	uart_encode(hub->config, hub->snapshot, hub->status, port->manual.counted_from_nc, frame);
	return write(fd, frame, sizeof(frame)) < 0 && errno != EAGAIN ? -errno : 0;
}

static int on_timer(sd_event_source *source, uint64_t due_us, void *context)
{
	struct uart_port *port = context;
	uint64_t now_us = monotonic_us();

	manual_review(&port->manual);
	int result = send_frame(port);
	if (result < 0)
		return fail(port, "cannot write to the serial port", result);
	sd_event_source_set_time(source, (now_us - due_us < PERIOD_US ? due_us : now_us) + PERIOD_US);
	return sd_event_source_set_enabled(source, SD_EVENT_ONESHOT);
}

void uart_port_tick(struct uart_port *port)
{
	struct hub *hub = port->manual.hub;

	if (!hub->config->uart.device[0] || port->input)
		return;

	int fd = serial_claim(hub->config->uart.device);
	int result = fd < 0 ? fd : watch_input(hub->event, fd, on_input, port, &port->input);
	if (result >= 0)
		result = serial_set_baud(fd, BAUD);
	if (result >= 0)
		result = sd_event_add_time_relative(hub->event, &port->timer, CLOCK_MONOTONIC, 0,
		                                    TIMER_ACCURACY_US, on_timer, port);
	if (result < 0)
		fail(port, "cannot open the serial port", result);
	else
		hub->reports[FAULT_UART_DOWN] = (struct report){ 0 };
}
