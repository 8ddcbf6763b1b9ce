#include "daemon/can/alarms.h"

#include "lib/core/faults.h"

enum flag {
	FLAG_HIGH_VOLTAGE = 0x0002,
	FLAG_LOW_VOLTAGE = 0x0004,
	FLAG_HOT = 0x0008,
	FLAG_COLD = 0x0010,
	FLAG_DISCHARGE_CURRENT = 0x0080,
	FLAG_CHARGE_CURRENT = 0x0100,
	FLAG_SYSTEM_ERROR = 0x0800,
};

enum pair {
	PAIR_GENERAL,
	PAIR_HIGH_VOLTAGE,
	PAIR_LOW_VOLTAGE,
	PAIR_HOT,
	PAIR_COLD,
	PAIR_HOT_TO_CHARGE,
	PAIR_COLD_TO_CHARGE,
	PAIR_DISCHARGE_CURRENT,
	PAIR_CHARGE_CURRENT,
	PAIR_CONTACTOR,
	PAIR_SHORT_CIRCUIT,
	PAIR_INTERNAL,
	PAIR_IMBALANCE,
	PAIR_COUNT,
};

#define PAIR_ACTIVE 1U
#define PAIR_CLEAR 2U

/* Any other fault is an error of the system, and any other warning a general one or none. */
static const struct {
	enum flag flag;
	enum pair pair;
} meanings[FAULT_COUNT] = {
	[FAULT_CELL_OVERVOLTAGE] = { FLAG_HIGH_VOLTAGE, PAIR_HIGH_VOLTAGE },
	[FAULT_CELL_UNDERVOLTAGE] = { FLAG_LOW_VOLTAGE, PAIR_LOW_VOLTAGE },
	[FAULT_CELL_DEAD] = { .pair = PAIR_LOW_VOLTAGE },
	[FAULT_CHARGE_OVERCURRENT] = { FLAG_CHARGE_CURRENT, PAIR_CHARGE_CURRENT },
	[FAULT_DISCHARGE_OVERCURRENT] = { FLAG_DISCHARGE_CURRENT, PAIR_DISCHARGE_CURRENT },
	[FAULT_SHORT_CIRCUIT] = { FLAG_DISCHARGE_CURRENT, PAIR_SHORT_CIRCUIT },
	[FAULT_CHARGE_OVERTEMPERATURE] = { FLAG_HOT, PAIR_HOT_TO_CHARGE },
	[FAULT_CHARGE_UNDERTEMPERATURE] = { FLAG_COLD, PAIR_COLD_TO_CHARGE },
	[FAULT_DISCHARGE_OVERTEMPERATURE] = { FLAG_HOT, PAIR_HOT },
	[FAULT_DISCHARGE_UNDERTEMPERATURE] = { FLAG_COLD, PAIR_COLD },
	[FAULT_FET_OVERTEMPERATURE] = { FLAG_HOT, PAIR_HOT },
	[FAULT_SWITCH_CONTROL] = { .pair = PAIR_CONTACTOR },
	[FAULT_SWITCH_STUCK] = { .pair = PAIR_CONTACTOR },
	[FAULT_CONTACTOR_FAILED] = { .pair = PAIR_CONTACTOR },
	[FAULT_PRECHARGE_FAILED] = { .pair = PAIR_CONTACTOR },
	[FAULT_CELL_WEAK] = { .pair = PAIR_IMBALANCE },
	[FAULT_CELL_LEAKING] = { .pair = PAIR_IMBALANCE },
};

uint32_t alarms_as_flags(const struct status *status)
{
	uint64_t faults = status_fault_bits(&status->faults), warnings = status_fault_bits(&status->warnings);
	uint32_t flags = status->state == STATE_STALLED ? FLAG_SYSTEM_ERROR : 0;

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		uint32_t flag = meanings[fault].flag;

		if (faults & FAULT_BIT(fault))
			flags |= flag ? flag : FLAG_SYSTEM_ERROR;
		if (warnings & FAULT_BIT(fault))
			flags |= flag << 16;
	}
	return flags;
}

static uint64_t spread(unsigned active)
{
	uint64_t bits = 0;

	active |= active ? BIT(PAIR_GENERAL) : 0;
	for (enum pair pair = 0; pair < PAIR_COUNT; pair++)
		bits |= (active & BIT(pair) ? PAIR_ACTIVE : PAIR_CLEAR) << (2 * pair);
	return bits;
}

uint64_t alarms_as_pairs(const struct status *status, bool stops_on_alarm)
{
	uint64_t faults = status_fault_bits(&status->faults), warnings = status_fault_bits(&status->warnings);
	unsigned alarming = status->state == STATE_STALLED ? BIT(PAIR_INTERNAL) : 0, warning = 0;

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		enum pair pair = meanings[fault].pair;

		/* An inverter that has stopped can neither charge an empty pack nor discharge a full one. */
		bool alarms = !stops_on_alarm || fault_defs[fault].blocks == PATHS_ALL;

		if (faults & FAULT_BIT(fault))
			*(alarms ? &alarming : &warning) |= BIT(pair ? pair : PAIR_INTERNAL);
		if (warnings & FAULT_BIT(fault))
			warning |= BIT(pair);
	}
	return spread(alarming) | spread(warning) << 32;
}
