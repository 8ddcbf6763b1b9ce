#include "lib/hal/can.h"

#include <errno.h>
#include <linux/can/error.h>
#include <linux/can/raw.h>
#include <net/if.h>
#include <stdbool.h>
#include <string.h>
#include <sys/socket.h>

#include "lib/base/system.h"
#include "lib/hal/backend.h"
#include "lib/hal/link.h"

#define FILTERS_MAX 8

static bool is_simulated(const struct can_port *port)
{
	return strcmp(port->interface, CAN_INTERFACE_SIMULATOR) == 0;
}

/* Returns a descriptor that hears only these. */
static int open_socketcan(const char *interface, const struct can_filter *filters, size_t count)
{
	struct sockaddr_can address = { .can_family = AF_CAN, .can_ifindex = (int)if_nametoindex(interface) };
	if (address.can_ifindex == 0)
		return -ENODEV;

	CLEANUP(fd_close) int fd = socket(AF_CAN, SOCK_RAW | SOCK_CLOEXEC, CAN_RAW);
	if (fd < 0 ||
	    setsockopt(fd, SOL_CAN_RAW, CAN_RAW_FILTER, filters, (socklen_t)(count * sizeof(*filters))) < 0 ||
	    bind(fd, (struct sockaddr *)&address, sizeof(address)) < 0)
		return -errno;
	return fd_take(&fd);
}

/* The least send buffer holds a few frames, however long the interface's queue is. */
static int open_for_sending(const struct can_port *port)
{
	static const can_err_mask_t errors = CAN_ERR_BUSOFF;
	static const int on = 1, least = 0;
	CLEANUP(fd_close) int fd = open_socketcan(port->interface, &port->own, 1);

	if (fd >= 0 && (setsockopt(fd, SOL_CAN_RAW, CAN_RAW_RECV_OWN_MSGS, &on, sizeof(on)) < 0 ||
	                setsockopt(fd, SOL_CAN_RAW, CAN_RAW_ERR_FILTER, &errors, sizeof(errors)) < 0 ||
	                setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &least, sizeof(least)) < 0))
		return -errno;
	return fd_take(&fd);
}

int can_open(const struct can_port *port)
{
	return is_simulated(port) ? link_connect(port->link_socket) : open_for_sending(port);
}

static ssize_t send_to_simulator(int fd, const struct can_frame *frame)
{
	struct link_message message = { .verb = LINK_CAN_FRAME,
		                        .value = (int32_t)(frame->can_id & CAN_EFF_MASK),
		                        .length = frame->len };

	memcpy(message.data, frame->data, frame->len);
	return send(fd, &message, sizeof(message), MSG_DONTWAIT | MSG_NOSIGNAL);
}

int can_send(const struct can_port *port, int fd, const struct can_frame *frame)
{
	ssize_t sent = is_simulated(port) ? send_to_simulator(fd, frame)
	                                  : send(fd, frame, sizeof(*frame), MSG_DONTWAIT);

	if (sent < 0)
		return errno == ENOBUFS ? -EAGAIN : -errno;
	return !is_simulated(port);
}

int can_listen(int fd, canid_t *ret)
{
	struct can_frame frame = { 0 };
	struct msghdr message = { .msg_iov = &(struct iovec){ &frame, sizeof(frame) }, .msg_iovlen = 1 };
	ssize_t count = recvmsg(fd, &message, MSG_DONTWAIT);

	if (count <= 0)
		return count == 0 ? -ECONNRESET : errno == EAGAIN ? CAN_NO_NEWS : -errno;
	if (frame.can_id & CAN_ERR_FLAG)
		return CAN_BUS_OFF;
	*ret = frame.can_id;
	return message.msg_flags & MSG_CONFIRM ? CAN_SENT : CAN_NO_NEWS;
}

int kernel_can_open(struct hal *hal, const char *interface, canid_t first, unsigned count,
                    struct hal_handle *ret)
{
	struct can_filter filters[FILTERS_MAX];

	(void)hal;
	if (count > FILTERS_MAX)
		return -EINVAL;
	for (unsigned i = 0; i < count; i++)
		filters[i] = (struct can_filter){ first + i, CAN_EFF_FLAG | CAN_RTR_FLAG | CAN_SFF_MASK };

	int fd = open_socketcan(interface, filters, count);
	if (fd >= 0)
		*ret = (struct hal_handle){ .fd = fd };
	return fd < 0 ? fd : 0;
}

int kernel_can_hear(struct hal *hal, struct hal_handle *bus, struct can_frame *ret)
{
	ssize_t count = recv(bus->fd, ret, sizeof(*ret), MSG_DONTWAIT);

	(void)hal;
	return count == sizeof(*ret) ? 1 : count >= 0 ? -ECONNRESET : errno == EAGAIN ? 0 : -errno;
}
