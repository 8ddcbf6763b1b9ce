#include "lib/hal/can.h"

#include <errno.h>
#include <linux/can/raw.h>
#include <net/if.h>
#include <stdbool.h>
#include <string.h>
#include <sys/socket.h>

#include "lib/base/system.h"
#include "lib/hal/link.h"

static bool is_simulated(const struct can_port *port)
{
	return strcmp(port->interface, CAN_INTERFACE_SIMULATOR) == 0;
}

static int open_socketcan(const char *interface)
{
	struct sockaddr_can address = { .can_family = AF_CAN, .can_ifindex = (int)if_nametoindex(interface) };
	if (address.can_ifindex == 0)
		return -ENODEV;

	/* With no filter at all, nothing queues up for us to read. */
	CLEANUP(fd_close) int fd = socket(AF_CAN, SOCK_RAW | SOCK_CLOEXEC, CAN_RAW);
	if (fd < 0 || setsockopt(fd, SOL_CAN_RAW, CAN_RAW_FILTER, NULL, 0) < 0 ||
	    bind(fd, (struct sockaddr *)&address, sizeof(address)) < 0)
		return -errno;
	return fd_take(&fd);
}

int can_open(struct can_port *port)
{
	if (port->fd >= 0)
		return 0;

	int fd = is_simulated(port) ? link_connect(port->link_socket) : open_socketcan(port->interface);
	if (fd < 0)
		return fd;
	port->fd = fd;
	return 0;
}

static ssize_t send_to_simulator(int fd, const struct can_frame *frame)
{
	struct link_message message = { .verb = LINK_CAN_FRAME,
		                        .value = (int32_t)frame->can_id,
		                        .length = frame->len };

	memcpy(message.data, frame->data, frame->len);
	return send(fd, &message, sizeof(message), MSG_DONTWAIT | MSG_NOSIGNAL);
}

int can_send(struct can_port *port, const struct can_frame *frame)
{
	int result = can_open(port);
	if (result < 0)
		return result;

	ssize_t sent = is_simulated(port) ? send_to_simulator(port->fd, frame)
	                                  : send(port->fd, frame, sizeof(*frame), MSG_DONTWAIT);
	if (sent >= 0)
		return 0;

	/* A full queue drains; but a socket whose interface was removed is unbound for good. */
	result = -errno;
	if (result != -ENOBUFS && result != -EAGAIN)
		can_close(port);
	return result;
}

void can_close(struct can_port *port)
{
	fd_close(&port->fd);
}
