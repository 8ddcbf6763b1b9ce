/* A CAN interface to send on. It never blocks. Each call returns a negative errno if it fails. */
#pragma once

#include <linux/can.h>

#include "lib/base/macros.h"

/* Frames for an interface of this name go to bms-sim. */
#define CAN_INTERFACE_SIMULATOR "sim"

struct can_port {
	const char *interface;
	const char *link_socket;
	struct can_filter own; /* the identifiers that will be sent */
};

/* Returns a descriptor. Once that has failed with anything but -EAGAIN, open another. */
MUST_CHECK int can_open(const struct can_port *port);

/* Returns 1 if the frame has only been queued, and 0 if it has arrived. -EAGAIN if the queue is full. */
MUST_CHECK int can_send(const struct can_port *port, int fd, const struct can_frame *frame);

enum can_news {
	CAN_NO_NEWS,
	CAN_SENT, /* another node has acknowledged a queued frame, as far as the driver tells */
	CAN_BUS_OFF,
};

/* Call when fd is readable. Returns an enum can_news, and with CAN_SENT the frame's identifier. */
MUST_CHECK int can_listen(int fd, canid_t *ret);
