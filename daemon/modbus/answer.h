/* From one whole Modbus request to its answer, whatever it came by. */
#pragma once

#include <modbus.h>

#include "daemon/modbus/sunspec/sunspec.h"

/* What a master is shown. */
struct maps {
	const struct status *status;
	const struct config *config;
	const struct sunspec *sunspec;
	bool may_write;
};

struct answer {
	unsigned exception; /* 0 if there is none */
	bool writes;        /* then `orders` must be carried out before it is sent */
	struct orders orders;
	int address, count;
	uint16_t registers[MODBUS_MAX_READ_REGISTERS];
};

/* Pure. body: the function's code and its data, of at least that one byte. */
void answer_prepare(const struct maps *maps, const uint8_t *body, size_t length, struct answer *ret);

/* request: the whole frame. Returns how many bytes were sent, or -EAGAIN if not all would go. */
MUST_CHECK int answer_send(modbus_t *modbus, const uint8_t *request, size_t length, struct answer *answer);
