/* The serial port that carries TIDA-00449's frames. */
#pragma once

#include "daemon/uart/manual.h"

struct uart_port {
	struct manual manual;
	struct uart_receiver receiver;
	sd_event_source *input; /* owns the descriptor; NULL while there is none */
	sd_event_source *timer;
};

void uart_port_close(struct uart_port *port);

/* Opens the port, or opens it again, if one is configured. */
void uart_port_tick(struct uart_port *port);
