/* The part of the configuration that decisions rest on. */
#pragma once

#include "lib/core/chemistry.h"
#include "lib/core/faults.h"

/* In the unit of the fault's quantity. */
struct level {
	int32_t warn;
	int32_t trip;
	int32_t release; /* for faults that release by themselves */
	int32_t delay_ms;
};

struct retry_rule {
	int32_t wait_ms;
	int32_t tries;     /* the trip after this many retries latches */
	int32_t forget_ms; /* this long without a trip starts the count again */
	int32_t load_detect;
	int32_t cool_mdegc; /* for the FETs */
};

/* What chargers and inverters are asked to keep to. */
struct path_rating {
	int32_t limit_ma;
	int32_t cell_mv;
	int32_t taper_mv, taper_mdegc;
	int32_t rise_ms; /* from no current to the full limit */
};

struct charge_rule {
	int32_t float_mv, tolerance_mv; /* for each cell */
	int32_t tail_permille;          /* of the capacity, an hour */
	int32_t restart_permille;
	int32_t absorption_min, levelling_h;
};

struct balance_rule {
	int32_t enabled;
	int32_t resistor_mohm;
	int32_t start_mv, floor_mv;
	int32_t rest_min;
	int32_t spread_mv, level_mv; /* a cell's lead over the lowest, to begin and to end */
	int32_t per_group;
	int32_t max_mdegc;
};

struct precharge_rule {
	bool fitted;
	int32_t ready_percent, load_ms;
	int32_t below_mv, cells_min;
};

struct ship_rule {
	bool drains_cells; /* the board does, and can be powered off before they are ruined */
	int32_t below_mv, delay_s;
};

struct contactor_rule {
	bool fitted;
	int32_t operate_ms; /* to close or to open, with its bounce */
	int32_t window_s, rest_s;
};

struct ups_rule {
	int32_t discharge_ma, discharge_s; /* that are taken for an outage */
	int32_t low_permille, low_min;
};

struct core_settings {
	enum chemistry chemistry;
	int32_t capacity_mah;
	int32_t cell_count;
	int32_t temp_count;
	uint8_t temp_roles[TEMPS_MAX];
	int32_t stale_ms;
	int32_t parallel;     /* with other packs */
	bool keeps_discharge; /* when bmsd ends */

	/* From here on these are limits, which a reload changes */
	int32_t diode_ma; /* from this current on, a blocked FET closes to spare its body diode */
	int32_t stuck_ma;
	int32_t recharge_permille;
	int32_t terminal_margin_mv;
	int32_t parallel_mv;     /* for each cell */
	int32_t standby_after_s; /* 0: never */
	struct level levels[FAULT_COUNT];
	struct retry_rule retry;
	struct path_rating ratings[PATH_COUNT];
	struct charge_rule charging;
	struct balance_rule balance;
	struct precharge_rule precharge;
	struct contactor_rule contactors;
	struct ups_rule ups;
	struct ship_rule ship;
};

static inline int64_t share_of_capacity_nc(const struct core_settings *settings, int32_t permille)
{
	return settings->capacity_mah * (NC_PER_MAH / 1000) * permille;
}
