/* The reports are those of Silicon Labs' AN495, as far as Linux's hid-cp2112 driver uses them. */
#include "sim/chips/cp2112.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/uhid.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Byte 0 of every report is its number. */
enum report_number {
	REPORT_GPIO_CONFIG = 0x02,
	REPORT_GPIO_GET = 0x03,
	REPORT_GPIO_SET = 0x04,
	REPORT_VERSION = 0x05,
	REPORT_BUS_CONFIG = 0x06,
	REPORT_READ = 0x10,
	REPORT_WRITE_READ = 0x11,
	REPORT_DATA_REQUEST = 0x12,
	REPORT_DATA = 0x13,
	REPORT_WRITE = 0x14,
	REPORT_STATUS_REQUEST = 0x15,
	REPORT_STATUS = 0x16,
	REPORT_LOCK_BYTE = 0x20,
};

enum {
	USB_VENDOR = 0x10C4,
	USB_PRODUCT = 0xEA90,
	PART_NUMBER = 0x0C,
	REVISION = 2, /* the driver allows no repeated start on revision 1 */

	GPIO_CONFIG_LEN = 5,
	BUS_CONFIG_LEN = 14,
	READ_MAX = 512,
	DATA_PER_REPORT_MAX = 61,

	STATUS_COMPLETE = 0x02,
	STATUS_ERROR = 0x03,
	DETAIL_ADDRESS_UNANSWERED = 0x00,
	DETAIL_SUCCEEDED = 0x05,
};

/* The kernel drops any input report that is not declared here. Other kinds need no declaration. */
static const uint8_t report_descriptor[] = {
	0x06, 0x00, 0xFF, /* usage page: vendor-defined */
	0x09, 0x01,       /* usage 1 */
	0xA1, 0x01,       /* collection: application */
	0x75, 0x08,       /*   fields are bytes */
	0x85, 0x13,       /*   REPORT_DATA */
	0x95, 0x3F,       /*     has 63 */
	0x09, 0x01,       /*     of usage 1, */
	0x81, 0x02,       /*     as input */
	0x85, 0x16,       /*   REPORT_STATUS */
	0x95, 0x06,       /*     has 6 */
	0x09, 0x01,       /*     of usage 1, */
	0x81, 0x02,       /*     as input */
	0xC0,             /* end of collection */
};

/* The latest transfer. The driver starts it, asks how it went, and then fetches its data piece by piece. */
struct transfer {
	bool failed;
	size_t read_len;
	size_t fetched_len;
	uint8_t data[READ_MAX];
};

struct cp2112 {
	struct cp2112_board board;
	int fd;
	uint8_t outputs; /* the pins that are outputs */
	uint8_t levels;  /* what each pin drives while it is an output */
	struct transfer transfer;
};

static size_t min_size(size_t a, size_t b)
{
	return a < b ? a : b;
}

static size_t big_endian_16(const uint8_t *bytes)
{
	return (size_t)bytes[0] << 8 | bytes[1];
}

static int send_event(const struct cp2112 *bridge, const struct uhid_event *event)
{
	return write(bridge->fd, event, sizeof(*event)) < 0 ? -errno : 0;
}

static int send_input_report(const struct cp2112 *bridge, const uint8_t *report, size_t len)
{
	struct uhid_event event = { .type = UHID_INPUT2, .u.input2.size = (uint16_t)len };

	memcpy(event.u.input2.data, report, len);
	return send_event(bridge, &event);
}

static void run_transfer(struct cp2112 *bridge, uint8_t address_byte, const uint8_t *out, size_t out_len,
                         size_t in_len)
{
	const struct cp2112_board *board = &bridge->board;
	struct transfer *transfer = &bridge->transfer;

	*transfer = (struct transfer){ 0 };
	if (in_len > READ_MAX ||
	    board->transfer(board->context, address_byte >> 1, out, out_len, transfer->data, in_len) < 0)
		transfer->failed = true;
	else
		transfer->read_len = in_len;
}

static int send_status(const struct cp2112 *bridge)
{
	const struct transfer *transfer = &bridge->transfer;
	const uint8_t report[] = {
		[0] = REPORT_STATUS,
		[1] = transfer->failed ? STATUS_ERROR : STATUS_COMPLETE,
		[2] = transfer->failed ? DETAIL_ADDRESS_UNANSWERED : DETAIL_SUCCEEDED,
		[5] = (uint8_t)(transfer->read_len >> 8),
		[6] = (uint8_t)transfer->read_len,
	};

	return send_input_report(bridge, report, sizeof(report));
}

static int send_data(struct cp2112 *bridge, size_t wanted_len)
{
	struct transfer *transfer = &bridge->transfer;
	size_t left_len = transfer->read_len - transfer->fetched_len;
	size_t len = min_size(min_size(wanted_len, left_len), DATA_PER_REPORT_MAX);
	uint8_t report[3 + DATA_PER_REPORT_MAX] = { REPORT_DATA, STATUS_COMPLETE, (uint8_t)len };

	memcpy(&report[3], &transfer->data[transfer->fetched_len], len);
	transfer->fetched_len += len;
	return send_input_report(bridge, report, sizeof(report));
}

static int handle_output_report(struct cp2112 *bridge, const uint8_t *report)
{
	switch (report[0]) {
	case REPORT_WRITE:
		run_transfer(bridge, report[1], &report[3], report[2], 0);
		return 0;
	case REPORT_READ:
		run_transfer(bridge, report[1], &report[4], 0, big_endian_16(&report[2]));
		return 0;
	case REPORT_WRITE_READ:
		run_transfer(bridge, report[1], &report[5], report[4], big_endian_16(&report[2]));
		return 0;
	case REPORT_STATUS_REQUEST:
		return send_status(bridge);
	case REPORT_DATA_REQUEST:
		return send_data(bridge, big_endian_16(&report[1]));
	default:
		return 0;
	}
}

static void set_pins(struct cp2112 *bridge, uint8_t outputs, uint8_t levels)
{
	if (outputs == bridge->outputs && levels == bridge->levels)
		return;
	bridge->outputs = outputs;
	bridge->levels = levels;
	bridge->board.drive(bridge->board.context, outputs & levels);
}

/* Takes the pins in the mask from one set of levels, and the rest from the other. */
static uint8_t mix_levels(uint8_t mask, uint8_t inside, uint8_t outside)
{
	return (uint8_t)((inside & mask) | (outside & ~mask));
}

static uint8_t read_pins(const struct cp2112 *bridge)
{
	return mix_levels(bridge->outputs, bridge->levels, bridge->board.sense(bridge->board.context));
}

static int get_feature_report(const struct cp2112 *bridge, const struct uhid_get_report_req *request)
{
	struct uhid_event event = { .type = UHID_GET_REPORT_REPLY, .u.get_report_reply.id = request->id };
	struct uhid_get_report_reply_req *reply = &event.u.get_report_reply;

	reply->data[0] = request->rnum;
	switch (request->rnum) {
	case REPORT_GPIO_CONFIG:
		reply->data[1] = bridge->outputs;
		reply->size = GPIO_CONFIG_LEN;
		break;
	case REPORT_GPIO_GET:
		reply->data[1] = read_pins(bridge);
		reply->size = 2;
		break;
	case REPORT_VERSION:
		reply->data[1] = PART_NUMBER;
		reply->data[2] = REVISION;
		reply->size = 3;
		break;
	case REPORT_BUS_CONFIG:
		reply->size = BUS_CONFIG_LEN;
		break;
	case REPORT_LOCK_BYTE:
		reply->size = 2; /* zero: the USB identity cannot be rewritten */
		break;
	default:
		reply->err = EIO;
	}
	return send_event(bridge, &event);
}

static int set_feature_report(struct cp2112 *bridge, const struct uhid_set_report_req *request)
{
	struct uhid_event event = { .type = UHID_SET_REPORT_REPLY, .u.set_report_reply.id = request->id };
	const uint8_t *report = request->data;

	switch (request->rnum) {
	case REPORT_GPIO_CONFIG:
		set_pins(bridge, report[1], bridge->levels);
		break;
	case REPORT_GPIO_SET:
		set_pins(bridge, bridge->outputs, mix_levels(report[2], report[1], bridge->levels));
		break;
	case REPORT_BUS_CONFIG:
		break; /* clock rate and time-outs mean nothing to a simulated bus */
	default:
		event.u.set_report_reply.err = EIO;
	}
	return send_event(bridge, &event);
}

static int handle_event(struct cp2112 *bridge, const struct uhid_event *event)
{
	switch (event->type) {
	case UHID_OUTPUT:
		return handle_output_report(bridge, event->u.output.data);
	case UHID_GET_REPORT:
		return get_feature_report(bridge, &event->u.get_report);
	case UHID_SET_REPORT:
		return set_feature_report(bridge, &event->u.set_report);
	default:
		return 0;
	}
}

static int plug_in(struct cp2112 *bridge)
{
	struct uhid_event event = {
		.type = UHID_CREATE2,
		.u.create2.name = "Simulated CP2112",
		.u.create2.bus = BUS_USB,
		.u.create2.vendor = USB_VENDOR,
		.u.create2.product = USB_PRODUCT,
		.u.create2.rd_size = sizeof(report_descriptor),
	};

	bridge->fd = open("/dev/uhid", O_RDWR | O_NONBLOCK | O_CLOEXEC);
	if (bridge->fd < 0)
		return -errno;
	memcpy(event.u.create2.rd_data, report_descriptor, sizeof(report_descriptor));
	return send_event(bridge, &event);
}

int cp2112_open(const struct cp2112_board *board, struct cp2112 **ret)
{
	struct cp2112 *bridge = calloc(1, sizeof(*bridge));
	if (!bridge)
		return -ENOMEM;
	bridge->board = *board;

	int r = plug_in(bridge);
	if (r < 0) {
		cp2112_free(bridge);
		return r;
	}
	*ret = bridge;
	return 0;
}

int cp2112_fd(const struct cp2112 *bridge)
{
	return bridge->fd;
}

int cp2112_dispatch(struct cp2112 *bridge)
{
	struct uhid_event event;

	/* One at a time, so that a busy bus cannot starve the rest of the caller's loop. */
	if (read(bridge->fd, &event, sizeof(event)) < 0)
		return errno == EAGAIN || errno == EINTR ? 0 : -errno;
	return handle_event(bridge, &event);
}

void cp2112_free(struct cp2112 *bridge)
{
	if (!bridge)
		return;
	if (bridge->fd >= 0)
		close(bridge->fd);
	free(bridge);
}
