/*
 * The last valid value of each sensor, and what its age allows:
 *   live    no older than the gap between samples: may trip, release or close a path
 *   held    a glitch is being ridden through: still published, but decides nothing
 *   stale   past the stale time as well: unknown, and a fault
 */
#pragma once

#include "lib/core/sample.h"
#include "lib/core/settings.h"

struct reading {
	int32_t value;
	enum quality quality; /* of the sensor's last answer */
	uint64_t valid_us;    /* when it was last valid, or else when we started */
};

/* All the sensors of one quantity, at one moment. Channels count from 1; 0 is none. */
struct survey {
	bool all_live;
	unsigned lowest, highest; /* among the live */
	int32_t lowest_value, highest_value;
	unsigned oldest;
	bool oldest_impossible;
	uint64_t stale_us; /* when the oldest goes stale, or went */
};

/* Which way real current flows, by the last reading. */
enum flow {
	FLOW_NONE,
	FLOW_CHARGING,
	FLOW_DISCHARGING,
};

struct readings {
	struct reading cell_mv[CELLS_MAX];
	struct reading temp_mdegc[TEMPS_MAX];
	struct reading current_ma;
	struct survey surveys[QUANTITY_COUNT];
	int32_t stack_mv; /* the sum of the cells' last valid values */
	enum flow flow;
	uint64_t flowed_us; /* when it last did, or else when we started */
	unsigned cell_count, temp_count;
	struct sample_timing timing;
	int32_t current_error_ma;
	uint64_t stale_after_us;
};

void readings_init(struct readings *readings, const struct core_settings *settings,
                   const struct front_end *front_end, uint64_t now_us);
void readings_update(struct readings *readings, const struct core_settings *settings,
                     const struct sample *sample, uint64_t now_us);
bool readings_all_live(const struct readings *readings);

/* Whether a reading is live or held, and so may be shown as a number. */
bool readings_known(const struct readings *readings, const struct reading *reading, uint64_t now_us);

/* When the window behind the last current reading began: at the latest, and up to one gap sooner. */
uint64_t readings_current_since_us(const struct readings *readings);

/* Whether all of that window is sure to lie after a time. */
bool readings_current_is_since(const struct readings *readings, uint64_t since_us);

static inline uint64_t readings_rest_us(const struct readings *readings, uint64_t now_us)
{
	return now_us - readings->flowed_us;
}

/* The live reading that is nearest to a fault's level, or farthest past it. */
struct worst {
	unsigned channel; /* 0: there is none */
	int32_t value;
};

static inline struct worst readings_worst(const struct readings *readings, enum fault fault)
{
	const struct survey *survey = &readings->surveys[fault_defs[fault].quantity];

	if (fault_defs[fault].trigger == TRIGGER_ABOVE)
		return (struct worst){ survey->highest, fault_level_sign(fault) * survey->highest_value };
	return (struct worst){ survey->lowest, survey->lowest_value };
}
