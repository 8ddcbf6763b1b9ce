/*
 * The link between bmsd and a running bms-sim, on a SOCK_SEQPACKET socket. Each device or line has a
 * connection of its own, so that it is released when its owner dies, as the kernel's would be. The first
 * message says what it is for; each message but LINK_CAN_FRAME is answered by one.
 */
#pragma once

#include <stdint.h>

#include "lib/base/macros.h"

enum link_verb {
	LINK_OPEN_I2C,  /* value: the address; argument: enum hal_claim */
	LINK_OPEN_LINE, /* data: the name; argument: enum line_role. Edges then come as unasked messages */
	LINK_TRANSFER,  /* data: bytes to write; value: how many to read */
	LINK_SET,       /* value: the level */
	LINK_GET,
	LINK_CAN_FRAME, /* value: the identifier; data: the payload */
	LINK_READ_FILE, /* data: the path, and in the answer the text */
	LINK_OPEN_CAN,  /* after the answer come the current sensor's frames, each as a struct can_frame */
};

struct link_message {
	uint8_t verb;
	uint8_t argument;
	uint16_t length; /* of data */
	int32_t value;   /* in an answer: the result, or a negative errno */
	uint8_t data[256];
};

/* Returns the descriptor. Sending and receiving on it time out, as a bus would. */
MUST_CHECK int link_connect(const char *socket_path);
