#include "daemon/modbus/answer.h"

#include <errno.h>

#include "daemon/modbus/map.h"

#define FIXED_BODY_BYTES 5    /* the function, an address, and a count or a value */
#define MULTIPLE_HEAD_BYTES 6 /* those, and the length of the values */

static unsigned prepare_read(const struct maps *maps, const uint8_t *body, size_t length,
                             struct answer *answer)
{
	if (length != FIXED_BODY_BYTES)
		return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;

	unsigned address = big_endian(body + 1), count = big_endian(body + 3);
	if (count < 1 || count > MODBUS_MAX_READ_REGISTERS)
		return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;

	struct sunspec_view view = { maps->sunspec, maps->status, nameplate_of(maps->config),
		                     maps->may_write };
	answer->address = (int)address;
	answer->count = (int)count;
	return (address >= SUNSPEC_BASE ? sunspec_read(&view, address, count, answer->registers)
	                                : map_read(maps->status, address, count, answer->registers))
	               ? 0
	               : MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
}

/* Every register is checked, and only then is anything done. A wrong address outranks a wrong value. */
static unsigned gather_orders(unsigned address, unsigned count, const uint8_t *values, struct answer *answer)
{
	enum write_verdict worst = WRITE_TAKEN;

	for (unsigned i = 0; i < count && worst != WRITE_NO_SUCH_REGISTER; i++, values += 2) {
		enum write_verdict verdict = (address >= SUNSPEC_BASE ? sunspec_write : map_write)(
			address + i, (uint16_t)big_endian(values), &answer->orders);

		worst = verdict == WRITE_TAKEN ? worst : verdict;
	}
	answer->address = (int)address;
	answer->count = (int)count;
	answer->writes = worst == WRITE_TAKEN;
	return worst;
}

static unsigned prepare_write(const uint8_t *body, size_t length, struct answer *answer)
{
	if (body[0] == MODBUS_FC_WRITE_SINGLE_REGISTER)
		return length == FIXED_BODY_BYTES ? gather_orders(big_endian(body + 1), 1, body + 3, answer)
		                                  : MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;

	unsigned count = length > MULTIPLE_HEAD_BYTES ? big_endian(body + 3) : 0;
	if (count < 1 || count > MODBUS_MAX_WRITE_REGISTERS || body[5] != 2 * count ||
	    length != MULTIPLE_HEAD_BYTES + 2 * count)
		return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
	return gather_orders(big_endian(body + 1), count, body + MULTIPLE_HEAD_BYTES, answer);
}

void answer_prepare(const struct maps *maps, const uint8_t *body, size_t length, struct answer *ret)
{
	*ret = (struct answer){ .exception = MODBUS_EXCEPTION_ILLEGAL_FUNCTION };
	if (body[0] == MODBUS_FC_READ_HOLDING_REGISTERS || body[0] == MODBUS_FC_READ_INPUT_REGISTERS)
		ret->exception = prepare_read(maps, body, length, ret);
	else if (maps->may_write && (body[0] == MODBUS_FC_WRITE_SINGLE_REGISTER ||
	                             body[0] == MODBUS_FC_WRITE_MULTIPLE_REGISTERS))
		ret->exception = prepare_write(body, length, ret);
}

/* libmodbus gets only what it will accept: before any exception of its own making, it sleeps. */
int answer_send(modbus_t *modbus, const uint8_t *request, size_t length, struct answer *answer)
{
	modbus_mapping_t mapping = {
		.start_registers = answer->address,
		.nb_registers = answer->count,
		.tab_registers = answer->registers,
		.start_input_registers = answer->address,
		.nb_input_registers = answer->count,
		.tab_input_registers = answer->registers,
	};
	int sent = answer->exception ? modbus_reply_exception(modbus, request, answer->exception)
	                             : modbus_reply(modbus, request, (int)length, &mapping);

	return sent >= 0 ? sent : errno == EMBBADDATA ? -EAGAIN : -errno;
}
