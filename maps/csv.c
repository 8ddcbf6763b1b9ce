/* A row for each tag that a SCADA system might want. bmsd-modbus(7) explains the columns. */
#include <stdio.h>

#include "daemon/modbus/map.h"
#include "daemon/modbus/sunspec/points.h"
#include "maps/maps.h"

static const struct {
	const char *type, *not_available;
} forms[] = {
	[REGISTER_U16] = { "uint16", "65535" },
	[REGISTER_S16] = { "int16", "-32768" },
	[REGISTER_S32] = { "int32", "-2147483648" },
};

/* number: of an item in a list, or 0. */
static void write_number(const struct value_def *def, unsigned number)
{
	struct meaning meaning = meaning_of(def);

	printf(number ? "%s_%u" : "%s", meaning.name, number);
	printf(",%u,%u,%s,,%s,%s,R,%s,", def->modbus.address + number, register_width(def->modbus.form),
	       forms[def->modbus.form].type, step_of(meaning.decimals), meaning.unit,
	       forms[def->modbus.form].not_available);
	for (size_t i = 0; def->words && def->words[i]; i++)
		printf("%s%zu=%s", i ? " " : "", i, def->words[i]);
	puts(def->type == VALUE_BOOL ? "0=no 1=yes" : "");
}

static void write_value(const struct value_def *def)
{
	if (def->type == VALUE_LIST) {
		printf("%s_count,%u,1,uint16,,1,,R,,\n", meaning_of(def).name, def->modbus.address);
		for (unsigned number = 1; number <= map_list_room(def); number++)
			write_number(def, number);
	} else if (def->type == VALUE_FAULTS) {
		for (unsigned fault = 0; fault < FAULT_COUNT; fault++) {
			printf("%s_", def->json_name);
			for (const char *at = fault_defs[fault].name; *at; at++)
				putchar(*at == '-' ? '_' : *at);
			printf(",%u,1,bit,%u,,,R,,\n", def->modbus.address + fault / 16, fault % 16);
		}
	} else {
		write_number(def, 0);
	}
}

static void write_orders(void)
{
	printf("clear_fault,%d,1,uint16,,1,,RW,,%d=all-latched", MAP_CLEAR, MAP_CLEAR_ALL);
	for (int fault = 0; fault < FAULT_COUNT; fault++)
		if (fault_defs[fault].blocks || fault_defs[fault].release == RELEASE_BY_PERSON)
			printf(" %d=%s", fault + 1, fault_defs[fault].name);
	putchar('\n');
	for (int path = 0; path < PATH_COUNT; path++)
		printf("set_%s,%d,1,uint16,,1,,RW,,%d=connect %d=disconnect\n", path_names[path],
		       MAP_PATHS + path, ORDER_CONNECT, ORDER_DISCONNECT);
}

void write_modbus_csv(void)
{
	puts("name,address,registers,type,bit,scale,unit,access,not_available,values");
	puts("map_version,0,1,uint16,,1,,R,,");
	for (unsigned address = 0; address < UINT16_MAX; address++) {
		if (address == MAP_CLEAR)
			write_orders();
		for (const struct value_def *def = value_defs; def < value_defs + value_count; def++)
			if (def->modbus.form != REGISTER_NONE && def->modbus.address == address)
				write_value(def);
	}
}

static const char *factor_name(const struct model *model, const struct point *point)
{
	for (const struct point *each = model->points; each->name && point->source != SOURCE_FACTOR; each++)
		if (each->source == SOURCE_FACTOR && each->scale == point->scale)
			return each->name;
	return "";
}

/* cell: from 1, or 0. Returns the next address. */
static unsigned write_points(const struct model *model, const struct point *points, unsigned cell,
                             unsigned address)
{
	static const char *const types[] = {
		[POINT_UINT16] = "uint16",         [POINT_INT16] = "int16",   [POINT_ENUM16] = "enum16",
		[POINT_UINT32] = "uint32",         [POINT_SUNSSF] = "sunssf", [POINT_STRING] = "string",
		[POINT_BITFIELD32] = "bitfield32", [POINT_PAD] = "pad",
	};
	static const char *const units[SCALE_COUNT] = {
		[SCALE_AH] = "Ah", [SCALE_WH] = "Wh",     [SCALE_RATED_W] = "W", [SCALE_SOC] = "%",
		[SCALE_DOD] = "%", [SCALE_SOH] = "%",     [SCALE_V] = "V",       [SCALE_CELL_V] = "V",
		[SCALE_A] = "A",   [SCALE_LIMIT_A] = "A", [SCALE_W] = "W",       [SCALE_C] = "C",
	};

	for (const struct point *point = points; point->name; address += point_width(point++)) {
		const char *factor = factor_name(model, point);

		printf(cell ? "%u,%s_%u" : "%u,%s", model->id, point->name, cell);
		printf(",%u,%u,%s,%s,%s,%s\n", address, point_width(point), types[point->type], factor,
		       factor[0] ? units[point->scale] : "",
		       point->source == SOURCE_NONE          ? "none"
		       : point->source >= SOURCE_ALARM_RESET ? "RW"
		                                             : "R");
	}
	return address;
}

void write_sunspec_csv(void)
{
	unsigned address = SUNSPEC_FIRST_MODEL;

	puts("model,name,address,registers,type,scale_factor,unit,access");
	for (const struct model *model = sunspec_models; model->id; model++) {
		address = write_points(model, model->points, 0, address);
		for (unsigned cell = 1; cell <= CELLS_MAX && model->cell_points; cell++)
			address = write_points(model, model->cell_points, cell, address);
	}
}
