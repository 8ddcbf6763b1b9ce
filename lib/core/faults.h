/* Everything that can be wrong, in one table. */
#pragma once

#include <stdbool.h>

#include "lib/core/pack.h"

/* The order gives each fault its bit in the Modbus map: add new ones at the end. */
enum fault {
	FAULT_CELL_OVERVOLTAGE,
	FAULT_CELL_UNDERVOLTAGE,
	FAULT_CHARGE_OVERCURRENT,
	FAULT_DISCHARGE_OVERCURRENT,
	FAULT_SHORT_CIRCUIT,
	FAULT_CHARGE_OVERTEMPERATURE,
	FAULT_CHARGE_UNDERTEMPERATURE,
	FAULT_DISCHARGE_OVERTEMPERATURE,
	FAULT_DISCHARGE_UNDERTEMPERATURE,
	FAULT_CELL_DEAD,
	FAULT_CELL_SENSOR,
	FAULT_TEMPERATURE_SENSOR,
	FAULT_CURRENT_SENSOR,
	FAULT_AFE_SILENT,
	FAULT_AFE_INTERNAL,
	FAULT_EXTERNAL_TRIP,
	FAULT_SWITCH_CONTROL,
	FAULT_AFE_LINE,
	FAULT_GAUGE_SILENT,
	FAULT_GAUGE_SLOW,
	FAULT_GAUGE_IMPLAUSIBLE,
	FAULT_MODBUS_DOWN,
	FAULT_CAN_DOWN,
	FAULT_AFE_RESET,
	FAULT_SWITCH_STUCK,
	FAULT_PRECHARGE_FAILED,
	FAULT_FET_OVERTEMPERATURE,
	FAULT_TERMINAL_SENSOR,
	FAULT_SENSOR_FILE,
	FAULT_BOARD_LINE,
	FAULT_UART_DOWN,
	FAULT_SHIP_SOON,
	FAULT_LATCHES_LOST,
	FAULT_STORE_FAILED,
	FAULT_STORE_REPLACED,
	FAULT_GAUGE_DISAGREES,
	FAULT_CELL_WEAK,
	FAULT_CELL_LEAKING,
	FAULT_MODEL_UNUSABLE,
	FAULT_MODBUS_TCP_DOWN,
	FAULT_CAN_NATIVE_DOWN,
	FAULT_NUT_DOWN,
	FAULT_MAINS_SENSOR,
	FAULT_DEVICE_SILENT,
	FAULT_CHAIN_BREAK,
	FAULT_CONTACTOR_FAILED,
	FAULT_INTERLOCK,
	FAULT_MEMBER_SILENT,
	FAULT_MEMBER_OUT,
	FAULT_MEMBER_UNGUARDED,
	FAULT_NO_MEMBERS,
	FAULT_PARALLEL_WAITING,
	FAULT_TERMINAL_DEAD,
	FAULT_COUNT,
};

#define FAULT_BIT(fault) (UINT64_C(1) << (fault))

/* What raises a fault. A device may report any of them besides. */
enum trigger {
	TRIGGER_REPORT,         /* a device's report, at once */
	TRIGGER_LASTING_REPORT, /* a report that outlasts the stale time */
	TRIGGER_ABOVE,          /* the quantity at or above the trip level, for the delay */
	TRIGGER_BELOW,
	TRIGGER_STALE,   /* no valid reading of the quantity within the stale time */
	TRIGGER_SILENCE, /* likewise, of any quantity, with the front end to blame */
};

enum release {
	RELEASE_BY_ITSELF, /* once the cause has stayed away for a moment */
	RELEASE_RETRY, /* opening the path hides the cause: wait, try again, and latch after a few tries */
	RELEASE_BY_PERSON,
};

struct fault_def {
	const char *name;
	unsigned blocks; /* no path: this is only ever a warning */
	enum trigger trigger;
	enum quantity quantity;
	enum release release;
	const char *advice;
};

extern const struct fault_def fault_defs[FAULT_COUNT];

/* Returns -1 for an unknown name. */
int fault_from_name(const char *name);

static inline bool fault_has_level(enum fault fault)
{
	return fault_defs[fault].trigger == TRIGGER_ABOVE || fault_defs[fault].trigger == TRIGGER_BELOW;
}

/* How far value is past level in the fault's direction; negative on the safe side. */
static inline int64_t fault_excess(const struct fault_def *def, int32_t value, int32_t level)
{
	return def->trigger == TRIGGER_ABOVE ? (int64_t)value - level : (int64_t)level - value;
}

/* By a level that the cells come to slowly, so that its warning means that the end is near. */
static inline bool fault_ends_discharge(enum fault fault)
{
	return fault_has_level(fault) && fault_defs[fault].blocks & PATHS_DISCHARGE &&
	       fault_defs[fault].quantity != QUANTITY_CURRENT_MA;
}

/* Discharge current is negative, but people set and read its limits as amounts. */
static inline int32_t fault_level_sign(enum fault fault)
{
	return fault == FAULT_DISCHARGE_OVERCURRENT ? -1 : 1;
}

/* What a device says is wrong. The strings live as long as the program. */
struct report {
	const char *what;   /* NULL: nothing to report */
	const char *device; /* may be NULL */
	int error;          /* a negative errno, or 0 */
};
