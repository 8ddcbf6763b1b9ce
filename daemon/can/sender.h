/* Tells the inverter on the CAN bus about the pack, once a tick. */
#pragma once

#include "daemon/hub.h"
#include "lib/hal/can.h"

struct can_sender {
	struct hub *hub;
	struct can_port port;
	bool speaking; /* once begun it goes on, so that a lost sensor reaches the inverter as zero limits */
};

void can_sender_init(struct can_sender *sender, struct hub *hub);
void can_sender_tick(struct can_sender *sender);
void can_sender_close(struct can_sender *sender);
