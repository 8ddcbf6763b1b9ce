/* The part of the configuration that decisions rest on. */
#pragma once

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
};

/* What chargers and inverters are asked to keep to. */
struct path_rating {
	int32_t limit_ma;
	int32_t cell_mv;
};

struct core_settings {
	int32_t cell_count;
	int32_t temp_count;
	int32_t stale_ms;
	int32_t diode_ma; /* from this current on, a blocked FET closes to spare its body diode */
	struct level levels[FAULT_COUNT];
	struct retry_rule retry;
	struct path_rating ratings[PATH_COUNT];
};
