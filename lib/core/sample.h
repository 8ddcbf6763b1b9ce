/* What the devices had to say in one cycle. All zeros means that nothing was heard. */
#pragma once

#include "lib/core/faults.h"

enum quality {
	QUALITY_MISSING,
	QUALITY_IMPOSSIBLE, /* the sensor answered, with a value that cannot be true */
	QUALITY_VALID,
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

struct sample {
	enum afe_state afe;
	struct measurement cell_mv[CELLS_MAX];
	struct measurement temp_mdegc[TEMPS_MAX];
	struct measurement current_ma; /* the mean over the window that has just ended */
	unsigned closed;               /* paths, as the switches last confirmed */
	struct report reports[FAULT_COUNT];
};

/* The pace of a front end. */
struct sample_timing {
	uint64_t gap_us; /* the longest time between two samples of a healthy one */
	uint64_t current_window_us;
	uint64_t temp_period_us; /* how long the temperatures take after a start */
};
