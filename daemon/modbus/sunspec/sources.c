#include "daemon/modbus/sunspec/sources.h"

#define LITHIUM_ION 4
#define OWN_EVENT_BITS 31 /* all ones would mean "not implemented" */

_Static_assert(FAULT_COUNT <= 2 * OWN_EVENT_BITS, "EvtVnd1 and EvtVnd2 are full");

enum charge_status {
	CHARGE_OFF = 1,
	CHARGE_EMPTY,
	CHARGE_DISCHARGING,
	CHARGE_CHARGING,
	CHARGE_FULL,
	CHARGE_HOLDING,
};

enum bank_state {
	BANK_DISCONNECTED = 1,
	BANK_INITIALIZING,
	BANK_CONNECTED,
	BANK_STANDBY,
	BANK_SOC_PROTECTION,
	BANK_FAULT = 99,
};

enum connect_failure {
	FAILURE_NONE,
	FAILURE_CONTACTOR = 6,
	FAILURE_PRECHARGE,
	FAILURE_STRING,
};

/* Bits of Evt1. */
/* clang-format off */
#define PAIR(alarm) { BIT(alarm), BIT((alarm) + 1) }
#define SINGLE(bit) { BIT(bit), BIT(bit) }
#define COMMUNICATION SINGLE(0)
#define HOT PAIR(1)
#define COLD PAIR(3)
#define CHARGE_CURRENT PAIR(5)
#define DISCHARGE_CURRENT PAIR(7)
#define HIGH_VOLTAGE PAIR(9)
#define LOW_VOLTAGE PAIR(11)
#define CONTACTOR SINGLE(20)
#define OTHER PAIR(25)
#define CONFIGURATION PAIR(28)
/* clang-format on */
#define LOW_SOC_WARNING BIT(14)

static const struct event {
	uint32_t alarm, warning;
} other_event = OTHER, events[FAULT_COUNT] = {
	[FAULT_CELL_OVERVOLTAGE] = HIGH_VOLTAGE,
	[FAULT_CELL_UNDERVOLTAGE] = LOW_VOLTAGE,
	[FAULT_CELL_DEAD] = LOW_VOLTAGE,
	[FAULT_CHARGE_OVERCURRENT] = CHARGE_CURRENT,
	[FAULT_DISCHARGE_OVERCURRENT] = DISCHARGE_CURRENT,
	[FAULT_SHORT_CIRCUIT] = DISCHARGE_CURRENT,
	[FAULT_CHARGE_OVERTEMPERATURE] = HOT,
	[FAULT_DISCHARGE_OVERTEMPERATURE] = HOT,
	[FAULT_FET_OVERTEMPERATURE] = HOT,
	[FAULT_CHARGE_UNDERTEMPERATURE] = COLD,
	[FAULT_DISCHARGE_UNDERTEMPERATURE] = COLD,
	[FAULT_AFE_SILENT] = COMMUNICATION,
	[FAULT_MEMBER_SILENT] = COMMUNICATION,
	[FAULT_NO_MEMBERS] = COMMUNICATION,
	[FAULT_DEVICE_SILENT] = COMMUNICATION,
	[FAULT_CHAIN_BREAK] = COMMUNICATION,
	[FAULT_CONTACTOR_FAILED] = CONTACTOR,
	[FAULT_SWITCH_CONTROL] = CONTACTOR,
	[FAULT_SWITCH_STUCK] = CONTACTOR,
	[FAULT_PRECHARGE_FAILED] = CONTACTOR,
	[FAULT_MODEL_UNUSABLE] = CONFIGURATION,
};

static uint32_t events_of(const struct status *status, uint64_t faults, uint64_t warnings)
{
	uint32_t bits = (status->state == STATE_STALLED ? other_event.alarm : 0) |
	                (status->battery_low ? LOW_SOC_WARNING : 0);

	for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
		const struct event *event = events[fault].alarm ? &events[fault] : &other_event;

		bits |= (faults & FAULT_BIT(fault) ? event->alarm : 0) |
		        (warnings & FAULT_BIT(fault) ? event->warning : 0);
	}
	return bits;
}

static bool is_of_use(const struct status *status)
{
	return !status->paths[PATH_CHARGE].reason[0] || !status->paths[PATH_DISCHARGE].reason[0];
}

/* A controller stops at FAULT, so that is not said of a pack which still works one way and will recover. */
static enum bank_state bank_state_of(const struct status *status, uint64_t faults)
{
	static const enum bank_state states[] = {
		[STATE_STARTING] = BANK_INITIALIZING, [STATE_IDLE] = BANK_CONNECTED,
		[STATE_CHARGING] = BANK_CONNECTED,    [STATE_DISCHARGING] = BANK_CONNECTED,
		[STATE_FAULT] = BANK_FAULT,           [STATE_HELD] = BANK_DISCONNECTED,
		[STATE_STALLED] = BANK_FAULT,         [STATE_STANDBY] = BANK_STANDBY,
		[STATE_SHIPPED] = BANK_DISCONNECTED,  [STATE_WAITING] = BANK_INITIALIZING,
	};

	if (status->state != STATE_FAULT || status->needs_clear || !is_of_use(status))
		return states[status->state];
	return faults & (FAULT_BIT(FAULT_CELL_OVERVOLTAGE) | FAULT_BIT(FAULT_CELL_UNDERVOLTAGE))
	               ? BANK_SOC_PROTECTION
	               : BANK_CONNECTED;
}

static int64_t charge_status_of(const struct status *status)
{
	if (status->current_ma == STATUS_UNKNOWN)
		return SOURCE_UNKNOWN;
	if (status->flow != FLOW_NONE)
		return status->flow == FLOW_CHARGING ? CHARGE_CHARGING : CHARGE_DISCHARGING;
	if (!is_of_use(status))
		return CHARGE_OFF;
	return status->soc_permille == 0      ? CHARGE_EMPTY
	       : status->soc_permille == 1000 ? CHARGE_FULL
	                                      : CHARGE_HOLDING;
}

static enum connect_failure failure_of(const struct status *status, uint64_t faults)
{
	if (faults & (FAULT_BIT(FAULT_SWITCH_CONTROL) | FAULT_BIT(FAULT_SWITCH_STUCK) |
	              FAULT_BIT(FAULT_CONTACTOR_FAILED)))
		return FAILURE_CONTACTOR;
	if (faults & FAULT_BIT(FAULT_PRECHARGE_FAILED))
		return FAILURE_PRECHARGE;
	return faults && !is_of_use(status) ? FAILURE_STRING : FAILURE_NONE;
}

static int64_t times(int32_t value, int64_t factor)
{
	return value == STATUS_UNKNOWN ? SOURCE_UNKNOWN : value * factor;
}

static void gather_nameplate(const struct sunspec_view *view, struct sources *ret)
{
	const struct nameplate *plate = &view->nameplate;
	int64_t *numbers = ret->numbers;

	ret->texts[SOURCE_MAKER] = NAMEPLATE_MAKER;
	ret->texts[SOURCE_NAME] = plate->name;
	ret->texts[SOURCE_OPTIONS] = view->status->simulated ? "simulated" : plate->chemistry;
	ret->texts[SOURCE_VERSION] = view->status->version;
	ret->texts[SOURCE_SERIAL] = plate->serial;
	numbers[SOURCE_ADDRESS] = view->sunspec->address;
	numbers[SOURCE_TYPE] = LITHIUM_ION;
	numbers[SOURCE_RATED_AH] = plate->capacity_mah;
	numbers[SOURCE_RATED_WH] = times(plate->capacity_mah, plate->nominal_mv) / 1000;
	numbers[SOURCE_RATED_CHARGE_W] = times(plate->rated_ma[PATH_CHARGE], plate->nominal_mv) / 1000;
	numbers[SOURCE_RATED_DISCHARGE_W] = times(plate->rated_ma[PATH_DISCHARGE], plate->nominal_mv) / 1000;
}

static void gather_condition(const struct sunspec_view *view, int64_t *numbers)
{
	const struct status *status = view->status;
	const struct status_path *paths = status->paths;
	uint64_t faults = status_fault_bits(&status->faults), warnings = status_fault_bits(&status->warnings);
	int32_t switches =
		known_if(status->switches_confirmed, paths[PATH_CHARGE].on | paths[PATH_DISCHARGE].on << 1);
	int32_t connected = known_if(status->switches_confirmed, switches != 0);

	numbers[SOURCE_CHARGE_STATUS] = charge_status_of(status);
	numbers[SOURCE_CONTROL] = !view->may_write;
	numbers[SOURCE_HEARTBEAT] = status->uptime_s % UINT16_MAX;
	numbers[SOURCE_STATE] = bank_state_of(status, faults);
	numbers[SOURCE_OWN_STATE] = status->state;
	numbers[SOURCE_EVENTS] = events_of(status, faults, warnings);
	numbers[SOURCE_OWN_EVENTS_1] = (int64_t)((faults | warnings) % BIT(OWN_EVENT_BITS));
	numbers[SOURCE_OWN_EVENTS_2] = (int64_t)((faults | warnings) >> OWN_EVENT_BITS);
	numbers[SOURCE_CONNECTED] = times(connected, 1);
	numbers[SOURCE_STRING_STATUS] = times(known_if(status->switches_confirmed, connected ? 3 : 1), 1);
	numbers[SOURCE_SWITCHES] = times(switches, 1);
	numbers[SOURCE_CONNECT_FAILURE] = failure_of(status, faults);
	numbers[SOURCE_OPERATION] =
		paths[PATH_CHARGE].held && paths[PATH_DISCHARGE].held ? ORDER_DISCONNECT : ORDER_CONNECT;
	numbers[SOURCE_INVERTER_STATE] =
		view->sunspec->inverter_state ? view->sunspec->inverter_state : SOURCE_UNKNOWN;
}

static void gather_readings(const struct status *status, int32_t current_sign, int64_t *numbers)
{
	const struct status_list *cells = &status->cells_mv;
	bool has_voltage = status->pack_mv != STATUS_UNKNOWN, has_cells = has_voltage && cells->count;
	bool has_soc = status->soc_permille != STATUS_UNKNOWN;

	numbers[SOURCE_SOC] = times(status->soc_permille, 100);
	numbers[SOURCE_DOD] = has_soc ? times(1000 - status->soc_permille, 100) : SOURCE_UNKNOWN;
	numbers[SOURCE_SOH] = times(status->health_percent, 1000);
	numbers[SOURCE_CYCLES] = times(status->cycles, 1);

	numbers[SOURCE_V] = times(status->pack_mv, 1);
	numbers[SOURCE_A] = times(status->current_ma, current_sign);
	numbers[SOURCE_W] = has_voltage && status->current_ma != STATUS_UNKNOWN
	                            ? numbers[SOURCE_A] * status->pack_mv / 1000
	                            : SOURCE_UNKNOWN;
	numbers[SOURCE_CHARGE_LIMIT_V] = status->paths[PATH_CHARGE].limit_mv;
	numbers[SOURCE_DISCHARGE_LIMIT_V] = status->paths[PATH_DISCHARGE].limit_mv;
	numbers[SOURCE_CHARGE_LIMIT_A] = status->paths[PATH_CHARGE].limit_ma;
	numbers[SOURCE_DISCHARGE_LIMIT_A] = status->paths[PATH_DISCHARGE].limit_ma;

	numbers[SOURCE_CELLS] = cells->count;
	numbers[SOURCE_BALANCING] = status->balancing.count;
	numbers[SOURCE_HIGHEST_V] = times(status->cell_max_mv, 1);
	numbers[SOURCE_LOWEST_V] = times(status->cell_min_mv, 1);
	numbers[SOURCE_HIGHEST_CELL] =
		has_cells ? status_list_find(cells, status->cell_max_mv) : SOURCE_UNKNOWN;
	numbers[SOURCE_LOWEST_CELL] =
		has_cells ? status_list_find(cells, status->cell_min_mv) : SOURCE_UNKNOWN;
	numbers[SOURCE_MEAN_V] = has_cells ? divide_nearest(status->pack_mv, cells->count) : SOURCE_UNKNOWN;
	numbers[SOURCE_HIGHEST_C] = times(status->temp_max_mdegc, 1);
	numbers[SOURCE_LOWEST_C] = times(status->temp_min_mdegc, 1);
	numbers[SOURCE_MEAN_C] = times(status->temp_mean_mdegc, 1);
}

void sources_gather(const struct sunspec_view *view, struct sources *ret)
{
	*ret = (struct sources){ .numbers = { [SOURCE_NONE] = SOURCE_UNKNOWN, [SOURCE_ONE] = 1 } };
	gather_nameplate(view, ret);
	gather_condition(view, ret->numbers);
	gather_readings(view->status, view->sunspec->current_sign, ret->numbers);
}

void sources_take_cell(struct sources *sources, const struct status *status, unsigned index)
{
	sources->numbers[SOURCE_CELL_V] = times(status->cells_mv.values[index], 1);
	sources->numbers[SOURCE_CELL_STATUS] = status_list_has(&status->balancing, (int32_t)index + 1);
}
