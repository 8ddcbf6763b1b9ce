/* Bytes on the RTU line, in pieces; and the answer to whatever passes for a request. */
#include <fcntl.h>

#include "daemon/modbus/answer.h"
#include "daemon/modbus/framer.h"
#include "tests/fuzz/support.h"

static void answer(struct rtu_framer *framer)
{
	static struct status status = { .cells_mv.count = 13, .temps_mdegc.count = 3 };
	static modbus_t *modbus;
	uint8_t frame[RTU_FRAME_MAX];

	if (!modbus) {
		modbus = modbus_new_rtu("/dev/null", 9600, 'N', 8, 1);
		modbus_set_socket(modbus, open("/dev/null", O_WRONLY | O_CLOEXEC));
		modbus_set_slave(modbus, 1);
	}

	size_t length = rtu_framer_take(framer, 1, frame);
	assert(length == 0 || (frame[0] == 1 && modbus_answer(modbus, &status, frame, length) == 0));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct rtu_framer framer = { .length = 0 };
	uint16_t crc = 0xFFFF;

	for (size_t i = 0; i < size; i++) {
		rtu_framer_add(&framer, &data[i], 1);
		if (data[i] % 16 == 15)
			answer(&framer);
		crc ^= data[i];
		for (int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? 0xA001 : 0);
	}
	rtu_framer_add(&framer, (const uint8_t[]){ crc & 0xFF, crc >> 8 }, 2);
	answer(&framer);
	rtu_framer_add(&framer, data, size);
	answer(&framer);
	return 0;
}
