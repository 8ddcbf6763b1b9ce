/* Bytes on the RTU line and on a TCP connection; and the answer to whatever passes for a request. */
#include <sys/socket.h>
#include <unistd.h>

#include "daemon/modbus/framer.h"
#include "daemon/modbus/mbap.h"
#include "tests/fuzz/support.h"

static int ends[2];

/* libmodbus would sleep before an exception of its own, so it must send only ours. */
static size_t answer(modbus_t *modbus, const uint8_t *request, size_t length, size_t checksum_bytes)
{
	static struct status status = { .cells_mv.count = 13, .temps_mdegc.count = 3 };
	static struct config config = { .pack.name = "pack" };
	struct sunspec sunspec = sunspec_of(&config);
	size_t head = (size_t)modbus_get_header_length(modbus);
	uint8_t sent[MODBUS_MAX_ADU_LENGTH];
	struct answer answer;

	answer_prepare(&(struct maps){ &status, &config, &sunspec, true }, request + head,
	               length - head - checksum_bytes, &answer);
	int count = answer_send(modbus, request, length, &answer);
	assert(count > 0 && read(ends[1], sent, sizeof(sent)) == count);
	assert(sent[head] == (request[head] | (answer.exception ? 0x80 : 0)));
	return (size_t)count;
}

static void fall_silent(modbus_t *rtu, struct rtu_framer *framer)
{
	uint8_t frame[RTU_FRAME_MAX];

	while (framer->due_us != NEVER) {
		size_t length = rtu_framer_take(framer, framer->due_us, frame);

		assert(length == 0 || frame[0] == 1);
		if (length)
			rtu_framer_note_answer(framer, frame, answer(rtu, frame, length, 2), 0);
	}
}

static void on_the_line(modbus_t *rtu, const uint8_t *data, size_t size)
{
	struct rtu_framer framer;
	uint16_t crc = 0xFFFF;

	rtu_framer_init(&framer, 1, 9600);
	for (size_t i = 0; i < size; i++) {
		rtu_framer_add(&framer, &data[i], 1, 0);
		if (data[i] % 16 == 15)
			fall_silent(rtu, &framer);
		crc ^= data[i];
		for (int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? 0xA001 : 0);
	}
	rtu_framer_add(&framer, (const uint8_t[]){ crc & 0xFF, crc >> 8 }, 2, 0);
	fall_silent(rtu, &framer);
	rtu_framer_add(&framer, data, size, 0);
	fall_silent(rtu, &framer);
}

static void on_a_connection(modbus_t *tcp, const uint8_t *data, size_t size)
{
	size_t length = 0;
	int missing;

	while ((missing = mbap_missing(data, length)) > 0 && length + (size_t)missing <= size)
		length += (size_t)missing;
	assert(length <= MODBUS_MAX_ADU_LENGTH);
	if (missing == 0)
		answer(tcp, data, length, 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static modbus_t *rtu, *tcp;

	if (!rtu) {
		rtu = modbus_new_rtu("/dev/null", 9600, 'N', 8, 1);
		tcp = modbus_new_tcp(NULL, 0);
		assert(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK, 0, ends) == 0);
		modbus_set_socket(rtu, ends[0]);
		modbus_set_socket(tcp, ends[0]);
		modbus_set_slave(rtu, 1);
	}
	on_the_line(rtu, data, size);
	on_a_connection(tcp, data, size);
	return 0;
}
