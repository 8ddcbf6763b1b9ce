/* What one Modbus write asks for, in either map; and the requests to the core that it comes to. Pure. */
#pragma once

#include "lib/core/core.h"

#define ORDERS_REQUESTS_MAX (FAULT_COUNT + PATH_COUNT)

/* Both maps use SunSpec's numbers. */
enum connection_order {
	ORDER_NOTHING,
	ORDER_CONNECT,
	ORDER_DISCONNECT,
};

/* All zeros asks for nothing. */
struct orders {
	uint64_t clear; /* faults */
	bool clear_latched;
	unsigned connect, disconnect; /* paths */
	uint16_t inverter_state;      /* SunSpec's, which is only kept */
};

/* What a map says to one register of a write. The numbers are Modbus's exceptions. */
enum write_verdict {
	WRITE_TAKEN,
	WRITE_NO_SUCH_REGISTER = 2,
	WRITE_BAD_VALUE = 3,
};

static inline enum write_verdict orders_add_connection(struct orders *orders, unsigned paths, unsigned value)
{
	orders->connect |= value == ORDER_CONNECT ? paths : 0;
	orders->disconnect |= value == ORDER_DISCONNECT ? paths : 0;
	return value <= ORDER_DISCONNECT ? WRITE_TAKEN : WRITE_BAD_VALUE;
}

/* Says in `why` what keeps any part of them from being carried out now. False if nothing does. */
bool orders_are_barred(const struct orders *orders, const struct core *core, char *why, size_t size);

/* Leaves out what is so already. Returns how many there are. */
size_t orders_to_requests(const struct orders *orders, const struct core *core,
                          struct request ret[ORDERS_REQUESTS_MAX]);
