/* Usage: flood-modbus SECONDS PORT. As many clients as bmsd takes, each always with a read waiting. */
#include <modbus.h>

#include "lib/base/system.h"

#define CLIENTS 64

int main(int argc, char **argv)
{
	static const uint8_t read_100[] = { 1, MODBUS_FC_READ_INPUT_REGISTERS, 0, 0, 0, 100 };
	uint8_t answer[MODBUS_TCP_MAX_ADU_LENGTH];
	modbus_t *clients[CLIENTS];

	if (argc != 3)
		return 2;
	for (int i = 0; i < CLIENTS; i++) {
		clients[i] = modbus_new_tcp("127.0.0.1", (int)strtol(argv[2], NULL, 10));
		if (!clients[i] || modbus_set_response_timeout(clients[i], 30, 0) < 0 ||
		    modbus_connect(clients[i]) < 0 ||
		    modbus_send_raw_request(clients[i], read_100, sizeof(read_100)) < 0)
			return 1;
	}

	uint64_t end_us = monotonic_us() + strtoull(argv[1], NULL, 10) * US_PER_S;
	for (int i = 0; monotonic_us() < end_us; i = (i + 1) % CLIENTS)
		if (modbus_receive_confirmation(clients[i], answer) < 0 ||
		    modbus_send_raw_request(clients[i], read_100, sizeof(read_100)) < 0)
			return 1;
	return 0;
}
