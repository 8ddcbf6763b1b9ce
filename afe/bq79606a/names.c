/* A report's words must outlive the driver, and not change while another thread reads them. */
#include "afe/bq79606a/chain.h"
#include "lib/base/text.h"

static struct {
	char device[48], broken[128], cable[48];
} names[CHAIN_DEVICES_MAX];

void chain_name_devices(const struct chain *chain)
{
	memset(names, 0, sizeof(names));
	for (unsigned i = 0; i < chain->layout.devices; i++) {
		const struct device *device = &chain->devices[i];

		text_append(names[i].device, sizeof(names[i].device), "device %u, ", i + 1);
		if (device->cells)
			text_append(names[i].device, sizeof(names[i].device), "with cells %u to %u",
			            device->first_cell + 1, device->first_cell + device->cells);
		else
			text_append(names[i].device, sizeof(names[i].device), "the bridge");
		text_append(names[i].cable, sizeof(names[i].cable), "between devices %u and %u", i, i + 1);
		text_append(names[i].broken, sizeof(names[i].broken), "%s; the break is there, or %s",
		            names[i].device, names[i].cable);
	}
}

const char *chain_device_name(unsigned device)
{
	return names[device].device;
}

const char *chain_break_name(unsigned device)
{
	return device ? names[device].broken : names[device].device;
}

const char *chain_cable_name(unsigned device)
{
	return names[device].cable;
}
