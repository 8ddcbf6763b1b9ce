/* libmodbus as its manual has it: one client on loopback, and registers in an array. Prints its port. */
#include <modbus.h>
#include <netinet/in.h>
#include <stdio.h>

int main(void)
{
	modbus_t *modbus = modbus_new_tcp("127.0.0.1", 0);
	modbus_mapping_t *mapping = modbus_mapping_new(0, 0, 0, 200);
	int listener = modbus && mapping ? modbus_tcp_listen(modbus, 1) : -1;
	struct sockaddr_in address = { 0 };
	socklen_t size = sizeof(address);
	uint8_t request[MODBUS_TCP_MAX_ADU_LENGTH];

	if (listener < 0 || getsockname(listener, (struct sockaddr *)&address, &size) < 0)
		return 1;
	printf("%u\n", ntohs(address.sin_port));
	if (fflush(stdout) != 0 || modbus_tcp_accept(modbus, &listener) < 0)
		return 1;
	for (int length; (length = modbus_receive(modbus, request)) > 0;)
		modbus_reply(modbus, request, length, mapping);
	return 0;
}
