#include "daemon/modbus/answer.h"

#include <errno.h>

#include "daemon/modbus/map.h"

/* libmodbus gets only what it will accept: before any exception of its own making, it sleeps. */
static int reply(modbus_t *modbus, const struct status *status, const uint8_t *request, size_t length)
{
	const uint8_t *body = request + modbus_get_header_length(modbus);
	uint16_t registers[MODBUS_MAX_READ_REGISTERS];

	if (body[0] != MODBUS_FC_READ_HOLDING_REGISTERS && body[0] != MODBUS_FC_READ_INPUT_REGISTERS)
		return modbus_reply_exception(modbus, request, MODBUS_EXCEPTION_ILLEGAL_FUNCTION);

	int address = body[1] << 8 | body[2], count = body[3] << 8 | body[4];
	if (count < 1 || count > MODBUS_MAX_READ_REGISTERS)
		return modbus_reply_exception(modbus, request, MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE);
	if (!map_read(status, (unsigned)address, (unsigned)count, registers))
		return modbus_reply_exception(modbus, request, MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS);

	modbus_mapping_t mapping = {
		.start_registers = address,
		.nb_registers = count,
		.tab_registers = registers,
		.start_input_registers = address,
		.nb_input_registers = count,
		.tab_input_registers = registers,
	};
	return modbus_reply(modbus, request, (int)length, &mapping);
}

int modbus_answer(modbus_t *modbus, const struct status *status, const uint8_t *request, size_t length)
{
	return reply(modbus, status, request, length) < 0 ? -errno : 0;
}
