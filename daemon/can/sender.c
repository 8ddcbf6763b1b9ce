#include "daemon/can/sender.h"

#include "daemon/can/pylontech.h"

void can_sender_init(struct can_sender *sender, struct hub *hub)
{
	*sender = (struct can_sender){
		.hub = hub,
		.port = { .interface = hub->config->can.interface,
		          .link_socket = hub->config->simulator.socket,
		          .fd = -1 },
	};
}

void can_sender_close(struct can_sender *sender)
{
	can_close(&sender->port);
}

/* What does not go now is dropped: the next set is a second away, and truer. */
static int send_frames(struct can_sender *sender)
{
	struct can_frame frames[PYLONTECH_FRAMES_MAX];
	size_t count = pylontech_encode(sender->hub->status, sender->hub->config->can.maker, frames);
	int result = 0;

	for (size_t i = 0; i < count && result >= 0; i++)
		result = can_send(&sender->port, &frames[i]);
	return result;
}

void can_sender_tick(struct can_sender *sender)
{
	const struct status *status = sender->hub->status;
	struct report *report = &sender->hub->reports[FAULT_CAN_DOWN];

	if (!sender->port.interface[0])
		return;

	/* An inverter takes the zeros of a start for an empty battery. */
	sender->speaking |= status->state != STATE_STARTING && pylontech_is_complete(status);

	int result =
		sender->speaking && status->comms_enabled ? send_frames(sender) : can_open(&sender->port);
	*report = (struct report){ result < 0 ? "cannot send on the CAN bus" : NULL, sender->port.interface,
		                   result };
}
