#include "daemon/modbus/serial.h"

#include <errno.h>

#include "lib/hal/serial.h"

struct report modbus_open_line(const struct rtu_config *config, modbus_t **ret)
{
	static const char parities[] = { [PARITY_NONE] = 'N', [PARITY_EVEN] = 'E', [PARITY_ODD] = 'O' };

	*ret = modbus_new_rtu(config->device, config->baud, parities[config->parity], 8, config->stop_bits);
	int result = *ret && modbus_set_slave(*ret, config->address) == 0 ? serial_check_free(config->device)
	                                                                  : -errno;
	if (result >= 0)
		result = modbus_connect(*ret) < 0 ? -errno : serial_lock(modbus_get_socket(*ret));
	if (result < 0)
		return (struct report){ "cannot open the serial port", config->device, result };
	if (config->direction == DIRECTION_KERNEL && modbus_rtu_set_serial_mode(*ret, MODBUS_RTU_RS485) < 0)
		return (struct report){
			"the port has no kernel RS-485 mode; if it turns the line by itself, set direction = adapter",
			config->device, -ENOTTY
		};
	return (struct report){ 0 };
}

void modbus_end(modbus_t **modbus)
{
	if (*modbus) {
		modbus_close(*modbus);
		modbus_free(*modbus);
	}
	*modbus = NULL;
}
