/*
 * Usage: ask-modbus SECONDS PORT...
 * Has a client on each loopback port, and lets them read 100 registers in turn. Prints, for each read, the
 * client's number and the nanoseconds that it took.
 */
#include <modbus.h>
#include <stdio.h>

#include "lib/base/system.h"

#define CLIENTS_MAX 8
#define REGISTERS 100

static int64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

int main(int argc, char **argv)
{
	modbus_t *clients[CLIENTS_MAX];
	uint16_t registers[REGISTERS];
	int count = argc - 2;

	if (count < 1 || count > CLIENTS_MAX)
		return 2;
	for (int i = 0; i < count; i++) {
		clients[i] = modbus_new_tcp("127.0.0.1", (int)strtol(argv[2 + i], NULL, 10));
		if (!clients[i] || modbus_set_response_timeout(clients[i], 30, 0) < 0 ||
		    modbus_connect(clients[i]) < 0)
			return 1;
	}

	uint64_t end_us = monotonic_us() + strtoull(argv[1], NULL, 10) * US_PER_S;
	for (int i = 0; monotonic_us() < end_us; i = (i + 1) % count) {
		int64_t began_ns = now_ns();

		if (modbus_read_input_registers(clients[i], 0, REGISTERS, registers) != REGISTERS)
			return 1;
		printf("%d %lld\n", i, (long long)(now_ns() - began_ns));
	}
	return 0;
}
