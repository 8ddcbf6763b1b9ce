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

struct readings {
	struct reading cell_mv[CELLS_MAX];
	struct reading temp_mdegc[TEMPS_MAX];
	struct reading current_ma;
	struct survey surveys[QUANTITY_COUNT];
	unsigned cell_count, temp_count;
	struct sample_timing timing;
	uint64_t stale_after_us;
};

void readings_init(struct readings *readings, const struct core_settings *settings,
                   struct sample_timing timing, uint64_t now_us);
void readings_update(struct readings *readings, const struct sample *sample, uint64_t now_us);
bool readings_all_live(const struct readings *readings);

/* Whether a reading is live or held, and so may be shown as a number. */
bool readings_known(const struct readings *readings, const struct reading *reading, uint64_t now_us);

/* When the window behind the last current reading began: at the latest, and up to one gap sooner. */
uint64_t readings_current_since_us(const struct readings *readings);
