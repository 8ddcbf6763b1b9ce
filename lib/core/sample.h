/* What the devices had to say in one cycle. All zeros means that nothing was heard. */
#pragma once

#include "lib/core/cell-set.h"
#include "lib/core/faults.h"

#define CURRENT_POSSIBLE_MA 20000000

enum quality {
	QUALITY_MISSING,
	QUALITY_IMPOSSIBLE, /* the sensor answered, with a value that cannot be true */
	QUALITY_VALID,
	QUALITY_COUNT,
};

struct measurement {
	int32_t value;
	enum quality quality;
};

enum afe_state {
	AFE_SILENT,  /* no answer in this cycle */
	AFE_UNARMED, /* answering, but its trips or its first readings are not in place */
	AFE_ARMED,
};

/* Whether something pulls on the terminals. A front end can tell only while both FETs are off. */
enum load {
	LOAD_UNKNOWN,
	LOAD_PRESENT,
	LOAD_GONE,
};

struct sample {
	enum afe_state afe;
	struct measurement cell_mv[CELLS_MAX];
	struct measurement temp_mdegc[TEMPS_MAX];
	struct measurement current_ma;  /* the mean over the window that has just ended */
	struct measurement terminal_mv; /* PACK+; impossible if it cannot be read, missing with no ADC */
	struct measurement probed_mv;   /* in standby, PACK+ with the pre-charge path the other way */
	enum load load;
	bool absent; /* the pack-present input is off */

	/* As last confirmed */
	unsigned closed;    /* paths */
	unsigned inherited; /* of those, the ones that have just been found as an earlier bmsd left them */
	bool closed_unconfirmed;
	bool gates_unready; /* the charge pump is not up, or an input of the contactors cannot be read */
	struct cell_set bleeding;

	/* Masks of contactors */
	unsigned coils;                  /* that are on */
	unsigned seen_closed, seen_open; /* by their auxiliary contacts, if they have any */

	struct report reports[FAULT_COUNT];
};

/* The pace of a front end. */
struct sample_timing {
	uint64_t gap_us; /* the longest time between two samples of a healthy one */
	uint64_t current_window_us;
	uint64_t temp_period_us; /* how long the temperatures take after a start */
};

static inline uint64_t stale_after_us(const struct sample_timing *timing, int32_t stale_ms)
{
	return timing->gap_us + (uint64_t)stale_ms * US_PER_MS;
}

/* What the core has to know of a front end. */
struct front_end {
	struct sample_timing timing;
	int32_t current_error_ma;  /* the most that it may read with no current */
	int32_t bleed_percent;     /* of the time, for a cell that is being bled */
	uint8_t groups[CELLS_MAX]; /* for each cell, from 0: the cells of a group share their heat */
};
