/* Cuts Modbus TCP's requests out of a stream by their header, which libmodbus pays no heed to. Pure. */
#pragma once

#include "daemon/modbus/answer.h"

#define MBAP_BYTES 7 /* transaction, protocol, length of the rest, unit */

/* How many bytes may be read without reaching into the next request: 0 if this one is whole, -1 if it is
 * none. */
static inline int mbap_missing(const uint8_t *request, size_t length)
{
	enum {
		PROTOCOL = 2,
		LENGTH = 4,
		UNIT = 6,
		FUNCTION = MBAP_BYTES
	};

	if (length >= LENGTH && big_endian(request + PROTOCOL) != 0)
		return -1;
	if (length < UNIT)
		return FUNCTION + 1 - (int)length;

	unsigned whole = UNIT + big_endian(request + LENGTH);
	if (whole <= FUNCTION || whole > MODBUS_TCP_MAX_ADU_LENGTH)
		return -1;
	return length > FUNCTION && request[FUNCTION] & 0x80 ? -1 : (int)(whole - length);
}
