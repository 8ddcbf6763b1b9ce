/* The 32-byte frames of TI's TIDA-00449, both ways. Pure. bmsd-uart(7) has the layout. */
#pragma once

#include "daemon/control/snapshot.h"
#include "lib/status/status.h"

#define UART_FRAME_BYTES 32

/* counted_from_nc: the front end's count when the host last reset the counter. */
void uart_encode(const struct config *config, const struct snapshot *snapshot, const struct status *status,
                 int64_t counted_from_nc, uint8_t ret[UART_FRAME_BYTES]);

struct uart_command {
	bool has_settings;
	struct uart_settings {
		bool manual;
		bool adc_on, thermistors;
		uint8_t control2;
		uint8_t trips[5]; /* PROTECT1 to UV_TRIP */
		uint16_t bleed_inputs;
	} settings;
	bool apply, clear_counter, clear_faults;
};

/* The latest bytes. Any of them may be the last of a frame, so no loss of step outlasts the next one. */
struct uart_receiver {
	uint8_t bytes[UART_FRAME_BYTES];
	size_t count;
	uint64_t heard_us;
};

/* True if this byte completes a sound frame. */
MUST_CHECK bool uart_receive(struct uart_receiver *receiver, uint8_t byte, uint64_t now_us,
                             struct uart_command *ret);
