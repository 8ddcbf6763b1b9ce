/* Usage: flood-bus SECONDS. Keeps many calls for the whole status waiting at bmsd. */
#include "lib/base/system.h"
#include "lib/status/bus.h"

#define WAITING 32

static int on_answer(sd_bus_message *answer, void *context, sd_bus_error *unused)
{
	int *waiting = context;

	(void)unused;
	if (sd_bus_message_is_method_error(answer, NULL))
		exit(EXIT_FAILURE);
	--*waiting;
	return 0;
}

int main(int argc, char **argv)
{
	CLEANUP(sd_bus_close_unrefp) sd_bus *bus = NULL;
	int waiting = 0, result = argc == 2 ? sd_bus_open_system(&bus) : -EINVAL;
	uint64_t end_us = result < 0 ? 0 : monotonic_us() + strtoull(argv[1], NULL, 10) * US_PER_S;

	while (result >= 0 && monotonic_us() < end_us) {
		if (waiting < WAITING) {
			waiting++;
			result = sd_bus_call_method_async(bus, NULL, BUS_NAME, BUS_PATH,
			                                  "org.freedesktop.DBus.Properties", "GetAll",
			                                  on_answer, &waiting, "s", BUS_INTERFACE);
		} else if ((result = sd_bus_process(bus, NULL)) == 0) {
			result = sd_bus_wait(bus, US_PER_S);
		}
	}
	return result < 0;
}
