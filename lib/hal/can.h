/* A CAN interface to send on. It is opened on first use and again after it has gone, and never blocks. */
#pragma once

#include <linux/can.h>

#include "lib/base/macros.h"

/* Frames for an interface of this name go to bms-sim. */
#define CAN_INTERFACE_SIMULATOR "sim"

struct can_port {
	const char *interface;
	const char *link_socket;
	int fd; /* -1 to begin with */
};

MUST_CHECK int can_open(struct can_port *port);
MUST_CHECK int can_send(struct can_port *port, const struct can_frame *frame);
void can_close(struct can_port *port);
