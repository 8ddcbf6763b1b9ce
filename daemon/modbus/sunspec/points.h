/* The layout of SunSpec's models 1, 802, 803, 804 and 805, for one string of one module. */
#pragma once

#include <stddef.h>

#include "lib/base/macros.h"

#define SUNSPEC_BASE 40000
#define SUNSPEC_MARKER "SunS"
#define SUNSPEC_FIRST_MODEL (SUNSPEC_BASE + 2)
#define SUNSPEC_END_ID 0xFFFF

enum point_type {
	POINT_UINT16,
	POINT_INT16,
	POINT_ENUM16,
	POINT_UINT32,
	POINT_BITFIELD32,
	POINT_SUNSSF,
	POINT_STRING,
	POINT_PAD,
};

/* A model has at most one factor of each. */
enum scale {
	SCALE_NONE,
	SCALE_AH,
	SCALE_WH,
	SCALE_RATED_W,
	SCALE_SOC,
	SCALE_DOD,
	SCALE_SOH,
	SCALE_V,
	SCALE_CELL_V,
	SCALE_A,
	SCALE_LIMIT_A,
	SCALE_W,
	SCALE_C,
	SCALE_COUNT,
};

/* What a point shows. Those with a scale are in thousandths of its unit. */
enum point_source {
	SOURCE_NONE, /* "not implemented" */
	SOURCE_ZERO,
	SOURCE_ONE,
	SOURCE_ID,
	SOURCE_LENGTH,
	SOURCE_FACTOR,

	SOURCE_MAKER,
	SOURCE_NAME,
	SOURCE_OPTIONS,
	SOURCE_VERSION,
	SOURCE_SERIAL,
	SOURCE_ADDRESS,
	SOURCE_TYPE,
	SOURCE_RATED_AH,
	SOURCE_RATED_WH,
	SOURCE_RATED_CHARGE_W,
	SOURCE_RATED_DISCHARGE_W,

	SOURCE_SOC,
	SOURCE_DOD,
	SOURCE_SOH,
	SOURCE_CYCLES,
	SOURCE_CHARGE_STATUS,
	SOURCE_CONTROL,
	SOURCE_HEARTBEAT,
	SOURCE_STATE,
	SOURCE_OWN_STATE,
	SOURCE_EVENTS,
	SOURCE_OWN_EVENTS_1,
	SOURCE_OWN_EVENTS_2,
	SOURCE_CONNECTED,
	SOURCE_STRING_STATUS,
	SOURCE_SWITCHES,
	SOURCE_CONNECT_FAILURE,

	SOURCE_V,
	SOURCE_A,
	SOURCE_W,
	SOURCE_CHARGE_LIMIT_V,
	SOURCE_DISCHARGE_LIMIT_V,
	SOURCE_CHARGE_LIMIT_A,
	SOURCE_DISCHARGE_LIMIT_A,
	SOURCE_CELLS,
	SOURCE_BALANCING,
	SOURCE_HIGHEST_V,
	SOURCE_HIGHEST_CELL,
	SOURCE_LOWEST_V,
	SOURCE_LOWEST_CELL,
	SOURCE_MEAN_V,
	SOURCE_HIGHEST_C,
	SOURCE_LOWEST_C,
	SOURCE_MEAN_C,
	SOURCE_CELL_V,
	SOURCE_CELL_STATUS,

	/* These can be written */
	SOURCE_ALARM_RESET,
	SOURCE_OPERATION,
	SOURCE_INVERTER_STATE,
	SOURCE_CONNECTION,
	SOURCE_COUNT,
};

struct point {
	const char *name; /* NULL ends a list */
	enum point_type type;
	enum point_source source;
	enum scale scale;
	unsigned string_registers;
};

struct model {
	unsigned id; /* 0 ends the list */
	const struct point *points;
	const struct point *cell_points; /* after those, once for each cell; or NULL */
};

extern const struct model sunspec_models[];

static inline unsigned point_width(const struct point *point)
{
	if (point->type == POINT_STRING)
		return point->string_registers;
	return point->type == POINT_UINT32 || point->type == POINT_BITFIELD32 ? 2 : 1;
}

unsigned points_width(const struct point *points);
