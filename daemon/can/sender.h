/*
 * Sends a set of frames on a CAN bus once a tick. Nothing can take a frame back out of the kernel's queue,
 * where it waits for as long as no other node acknowledges it. So each goes only once the one before has been
 * acknowledged, and the first of a set is one that never changes: a node that comes back hears no backlog of
 * old limits.
 */
#pragma once

#include "daemon/can/native.h"
#include "daemon/hub.h"
#include "lib/hal/can.h"

enum can_voice {
	VOICE_INVERTER,
	VOICE_NATIVE,
	VOICE_COUNT,
};

struct can_sender {
	struct hub *hub;
	enum can_voice voice;
	struct can_port port;
	sd_event_source *input; /* NULL while the port is not open */
	sd_event_source *retry;
	bool speaking; /* once begun it goes on, so that a lost sensor reaches the inverter as zero limits */
	bool bus_off;

	struct can_frame frames[NATIVE_FRAMES_MAX];
	size_t count, sent;
	bool queued; /* frames[sent] is */
	uint64_t begun_us;
};

void can_sender_init(struct can_sender *sender, struct hub *hub, enum can_voice voice);
void can_sender_tick(struct can_sender *sender);
void can_sender_close(struct can_sender *sender);
