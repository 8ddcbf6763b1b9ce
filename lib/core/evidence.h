/* What one cycle's readings and reports say about one fault. */
#pragma once

#include "lib/core/moment.h"

enum verdict {
	VERDICT_UNKNOWN, /* the readings that would tell are not live */
	VERDICT_SAFE,
	VERDICT_BETWEEN, /* no reason to trip, and none yet to release */
	VERDICT_BEYOND,
};

/* What keeps a fault whose cause has gone from ending by itself. */
enum wait {
	WAIT_NOTHING,
	WAIT_CHARGE,
	WAIT_LOAD,
	WAIT_COOLING, /* and from being cleared */
};

struct cause {
	unsigned channel; /* the cell or sensor, from 1; 0 if none */
	int32_t value;    /* its reading, for a fault with a level */
	struct report report;
};

struct evidence {
	enum verdict verdict;
	bool warns;
	uint64_t since_us; /* VERDICT_BEYOND: when that is first known to have held */
	uint64_t delay_us; /* and how long it may */
	struct cause cause;
	enum wait wait;
	bool still_trying; /* so that the tries are not forgotten, however long each takes */
};

void evidence_gather(enum fault fault, const struct report *report, const struct moment *now,
                     struct evidence *ret);
