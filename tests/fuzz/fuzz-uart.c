/* Bytes from TIDA-00449's host. Whatever trips they ask for, the configuration stays sound and gets no
 * looser. */
#include "afe/bq769x0/trips.h"
#include "afe/drivers.h"
#include "daemon/control/cycle.h"
#include "daemon/tighten.h"
#include "daemon/uart/frames.h"
#include "tests/fuzz/support.h"

static void obey(const struct uart_command *command)
{
	static struct config file, config;
	struct complaints complaints = { 0 };
	char ignored[512] = "";

	if (!file.path)
		load_profile(PROFILE_PATH("tida-00449"), &file);
	config = file;

	struct afe_trips asked = bq769x0_trips_of(command->settings.trips, (struct bq769x0_trim){ 377, 45 },
	                                          file.afe.shunt_uohm);
	tighten_limits(&config, &asked, ignored, sizeof(ignored));
	assert(afe_check_pack_config(&config, &complaints));
	assert(config.core.levels[FAULT_CELL_OVERVOLTAGE].trip <=
	       file.core.levels[FAULT_CELL_OVERVOLTAGE].trip);
	assert(config.core.levels[FAULT_CELL_UNDERVOLTAGE].trip >=
	       file.core.levels[FAULT_CELL_UNDERVOLTAGE].trip);
	assert(config.afe.overcurrent_ma <= file.afe.overcurrent_ma &&
	       config.afe.short_circuit_ma <= file.afe.short_circuit_ma);
}

/* Each 31 bytes get their checksum, after the first few, which put the receiver out of step. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct uart_receiver receiver = { .count = 0 };
	struct uart_command command;
	uint8_t sum = 0;

	for (size_t i = 0; i < size; i++) {
		bool ends_frame = (size - i) % (UART_FRAME_BYTES - 1) == 1;

		if (uart_receive(&receiver, data[i], 0, &command))
			obey(&command);
		sum = (size - i) % (UART_FRAME_BYTES - 1) == 0 ? data[i] : sum + data[i];
		if (ends_frame && uart_receive(&receiver, sum, 0, &command))
			obey(&command);
	}
	return 0;
}
