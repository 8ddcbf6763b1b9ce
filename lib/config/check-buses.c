/* Field buses whose settings are each in range, and yet cannot work, or not with this pack. */
#include <fnmatch.h>
#include <string.h>
#include <strings.h>

#include "lib/base/inet.h"
#include "lib/config/options.h"
#include "lib/hal/can.h"

/* Frame 356 counts hundredths of a volt, in 16 bits with a sign. */
#define DIALECT_MAX_MV 327670

/* libmodbus would take any other rate for 9600, and not say so. */
void check_baud(struct checker checker, const int32_t *baud)
{
	static const int32_t bauds[] = { 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200 };

	for (size_t i = 0; i < ARRAY_LEN(bauds); i++)
		if (*baud == bauds[i])
			return;
	config_complain(checker.config, baud, checker.complaints,
	                "is not a standard rate. Use 1200, 2400, 4800, 9600, 19200, 38400, 57600 or 115200.");
}

static void check_modbus(struct checker checker)
{
	const struct config *config = checker.config;
	union inet_address address;

	check_baud(checker, &config->rtu.baud);
	need_text(checker, config->rtu.writes, &config->rtu.writes, config->rtu.device);

	if (inet_parse(config->tcp.listen, 0, &address) < 0)
		config_complain(
			config, config->tcp.listen, checker.complaints,
			"is not an IP address. Give one of this board's, with no port; or 0.0.0.0 or :: for all.");
	if (!config->tcp.port && (config->tcp.writes || strcmp(config->tcp.listen, "127.0.0.1") != 0))
		config_complain(config,
		                config->tcp.writes ? (const void *)&config->tcp.writes : config->tcp.listen,
		                checker.complaints, "needs a port. Add port = 502, or remove this.");
}

static void check_interface(struct checker checker, const char *interface)
{
	if (strpbrk(interface, " /:"))
		config_complain(checker.config, interface, checker.complaints,
		                "is not the name of a network interface. Write it as in can0.");
	if (strcmp(interface, CAN_INTERFACE_SIMULATOR) == 0 && !checker.config->simulator.socket[0])
		config_complain(checker.config, interface, checker.complaints,
		                "needs [simulator] socket. For a real bus, name its interface, as in can0.");
}

static void check_sma(struct checker checker)
{
	const struct config *config = checker.config;
	const struct core_settings *core = &config->core;
	int32_t top_mv = core->cell_count * core->ratings[PATH_CHARGE].cell_mv;
	int32_t float_mv = core->cell_count * core->charging.float_mv;
	int32_t bottom_mv = core->cell_count * core->ratings[PATH_DISCHARGE].cell_mv;

	if (float_mv < SMA_VOLTAGE_MIN_MV || top_mv > SMA_CHARGE_MAX_MV || bottom_mv > SMA_DISCHARGE_MAX_MV)
		config_complain(
			config, &config->can.dialect, checker.complaints,
			"charges to between 41 and 63 V, and discharges to 48 V at most. This pack asks for "
			"%d to %d mV, and %d mV. Change cell_mv, or the dialect.",
			float_mv, top_mv, bottom_mv);
	if (strcmp(config->can_native.interface, config->can.interface) == 0 &&
	    strcmp(config->can.interface, CAN_INTERFACE_SIMULATOR) != 0)
		config_complain(config, config->can_native.interface, checker.complaints,
		                "is the bus of %s, which forbids any other frame. Use a second interface.",
		                config_mention(config, &config->can.dialect).text);
}

static void check_inverter(struct checker checker)
{
	const struct config *config = checker.config;
	const char *maker = config->can.maker;
	int32_t most_mv = config->core.cell_count *
	                  (config->is_rack ? config->core.ratings[PATH_CHARGE].cell_mv
	                                   : config->core.levels[FAULT_CELL_OVERVOLTAGE].trip);

	if (most_mv > DIALECT_MAX_MV)
		config_complain(
			config, config->can.interface, checker.complaints,
			"speaks an inverter's dialect, whose frames end at 327 V, and this pack reaches %d V. "
			"Remove it: [can-native] and SunSpec carry any voltage.",
			most_mv / 1000);
	else if (config->can.dialect == DIALECT_SMA)
		check_sma(checker);
	if (config->can.dialect == DIALECT_VICTRON &&
	    (strncasecmp(maker, "PYLON", 5) == 0 || strncasecmp(maker, "BYD", 3) == 0))
		config_complain(config, maker, checker.complaints,
		                "makes Victron's equipment charge though the limit is zero. Remove it.");
}

static void check_nut(struct checker checker)
{
	const struct config *config = checker.config;
	const char *name = strrchr(config->nut.socket, '/');

	if (name && fnmatch("/bmsd-?*", name, 0) != 0)
		config_complain(
			config, config->nut.socket, checker.complaints,
			"is not where upsd looks. For the section [rack] of ups.conf, use /run/nut/bmsd-rack.");
}

void check_buses(struct checker checker)
{
	const struct config *config = checker.config;

	check_nut(checker);
	need_text(checker, config->can.dialect != DIALECT_PYLONTECH, &config->can.dialect,
	          config->can.interface);
	need_text(checker, config->can_native.node, &config->can_native.node, config->can_native.interface);
	check_modbus(checker);
	check_interface(checker, config->can.interface);
	check_interface(checker, config->can_native.interface);
	check_interface(checker, config->current.interface);
	if (config->can.interface[0])
		check_inverter(checker);
}
