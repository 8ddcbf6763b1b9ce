/* What bmsd publishes, in the form that every interface and client shares. values.c names each field. */
#pragma once

#include <stdbool.h>

#include "lib/base/numbers.h"
#include "lib/core/faults.h"
#include "lib/core/pack.h"

#define STATUS_UNKNOWN INT32_MIN
#define STATUS_TEXT_MAX 256
#define STATUS_FAULTS_MAX 64

/* The order gives each state its number in the Modbus map: add new ones at the end. */
enum pack_state {
	STATE_STARTING,
	STATE_IDLE,
	STATE_CHARGING,
	STATE_DISCHARGING,
	STATE_FAULT,
	STATE_HELD,
	STATE_STALLED,
	STATE_STANDBY,
	STATE_SHIPPED,
	STATE_WAITING,
	STATE_SILENT, /* only of a rack's member */
};

/* Likewise. */
enum contactors_state {
	CONTACTORS_STATE_NONE,
	CONTACTORS_STATE_OPEN,
	CONTACTORS_STATE_CLOSING,
	CONTACTORS_STATE_CLOSED,
	CONTACTORS_STATE_WINDOW,
};

struct status_list {
	unsigned count;
	int32_t values[CELLS_MAX];
};

struct status_fault {
	char name[32];
	int32_t channel; /* the cell or sensor, from 1; 0 if none */
	int32_t latched;
	char message[2 * STATUS_TEXT_MAX];
};

struct status_faults {
	unsigned count;
	struct status_fault items[STATUS_FAULTS_MAX];
};

/* One pack of a rack. */
struct status_member {
	char name[STATUS_TEXT_MAX];
	char problem[STATUS_TEXT_MAX]; /* empty if it has none */
	int32_t state, parallel, uptime_s;
	int32_t soc_permille, full_mah, pack_mv, current_ma;
	int32_t cell_min_mv, cell_max_mv, temp_min_mdegc, temp_max_mdegc;
	int32_t in_service[PATH_COUNT], limit_ma[PATH_COUNT];
};

static inline bool status_member_is_whole(const struct status_member *member)
{
	return member->in_service[PATH_CHARGE] && member->in_service[PATH_DISCHARGE];
}

struct status_members {
	unsigned count;
	struct status_member items[MEMBERS_MAX];
};

/* Numbers, words and yes-or-no are all int32_t, so that one table can describe them. */
struct status {
	char name[STATUS_TEXT_MAX];
	char version[STATUS_TEXT_MAX];
	int32_t simulated;
	int32_t state;
	int32_t uptime_s;

	struct status_path {
		int32_t on;
		int32_t held;
		int32_t spared; /* blocked, and on only to spare its body diode */
		int32_t limit_ma, ceiling_ma;
		int32_t limit_mv;
		char reason[STATUS_TEXT_MAX]; /* empty if the path is in service */
		char limit_ma_reason[STATUS_TEXT_MAX], limit_mv_reason[STATUS_TEXT_MAX];
	} paths[PATH_COUNT];
	int32_t ceiling_mv;
	int32_t switches_confirmed, parallel;
	int32_t charge_phase, precharge, contactors;
	int32_t present, comms_enabled, manual;
	struct status_faults faults, warnings;
	int32_t needs_clear, saved, restart_pending;

	int32_t on_battery, mains_source, battery_low;

	int32_t pack_mv, terminal_mv, current_ma, flow;
	int32_t cell_min_mv, cell_max_mv;
	int32_t temp_min_mdegc, temp_mean_mdegc, temp_max_mdegc; /* of the cells */
	int32_t fet_mdegc, ambient_mdegc;
	struct status_list cells_mv, temps_mdegc, fet_sensors, ambient_sensors;

	int32_t balancing_state;
	struct status_list balancing, bled_mah;

	int32_t soc_permille, soc_bound_permille, soc_source, estimate_permille;
	int32_t remaining_mah, full_mah, counted_mah, remaining_mwh;
	int32_t health_percent, cycles;
	int32_t to_empty_min, to_full_min;
	int32_t gauge_flags, gauge_error_percent;
	struct status_list cells_soc_permille, resistances_uohm, self_discharge_permille;

	int32_t chip_overvoltage_mv, chip_overvoltage_delay_ms;
	int32_t chip_undervoltage_mv, chip_undervoltage_delay_ms;
	int32_t chip_overcurrent_ma, chip_overcurrent_delay_ms;
	int32_t chip_short_circuit_ma, chip_short_circuit_delay_us;
	int32_t lost_samples, bus_errors, chip_resets;

	struct status_members members;
	struct status_list members_out;
	int32_t members_total;

	struct status_lifetime {
		int32_t hours, starts, trips;
		int32_t charged_ah, discharged_ah;
		int32_t cell_min_mv, cell_max_mv, temp_min_mdegc, temp_max_mdegc, current_min_ma,
			current_max_ma;
	} lifetime;
};

/* Each is indexed by its value, and ended by NULL. */
extern const char *const state_names[];
extern const char *const soc_source_names[];
extern const char *const charge_phase_names[];
extern const char *const precharge_names[];
extern const char *const balancing_state_names[];
extern const char *const contactors_names[];
extern const char *const flow_names[];
extern const char *const mains_source_names[];

static inline int32_t known_if(bool known, int64_t value)
{
	return known ? (int32_t)clamp_i64(value, -INT32_MAX, INT32_MAX) : STATUS_UNKNOWN;
}

/* Every number and word unknown, and the rest empty. */
void status_clear(struct status *status);

static inline bool status_has_readings(const struct status *status)
{
	return status->pack_mv != STATUS_UNKNOWN && status->current_ma != STATUS_UNKNOWN &&
	       status->temp_mean_mdegc != STATUS_UNKNOWN;
}

/* Where a value first stands in a list, from 1; 0 if nowhere. */
unsigned status_list_find(const struct status_list *list, int32_t value);

static inline bool status_list_has(const struct status_list *list, int32_t value)
{
	return status_list_find(list, value) > 0;
}

/* A bit for each fault in the list, by its place in enum fault. */
uint64_t status_fault_bits(const struct status_faults *faults);

/* Returns the new item, which has only its name. */
struct status_fault *status_add_fault(struct status_faults *faults, enum fault fault);

/* NULL if it is not in the list. */
const struct status_fault *status_find_fault(const struct status_faults *faults, const char *name);
