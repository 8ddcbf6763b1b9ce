/* From amperes, volts and seconds to the five protection registers, always erring early. Pure. */
#pragma once

#include "afe/afe.h"
#include "afe/bq769x0/convert.h"

enum bq769x0_trip {
	TRIP_OV,
	TRIP_UV,
	TRIP_OV_DELAY,
	TRIP_UV_DELAY,
	TRIP_SCD,
	TRIP_OCD,
	TRIP_SCD_DELAY,
	TRIP_OCD_DELAY,
	TRIP_COUNT,
};

struct bq769x0_plan {
	uint8_t registers[5]; /* PROTECT1 to UV_TRIP */
	struct afe_trips applied;
	struct bq769x0_reach {
		bool reached;
		int32_t least, most; /* what could have been asked for, in the same unit */
	} reach[TRIP_COUNT];
};

/* False if any trip is out of reach, which leaves only ret->reach of use. */
MUST_CHECK bool bq769x0_plan_trips(const struct afe_trips *wanted, struct bq769x0_trim trim,
                                   int32_t shunt_uohm, struct bq769x0_plan *ret);

/* The other way: what these five registers would make a chip do. */
struct afe_trips bq769x0_trips_of(const uint8_t registers[5], struct bq769x0_trim trim, int32_t shunt_uohm);
