/* All that can be asked of the core. */
#pragma once

#include "lib/core/cell-set.h"
#include "lib/core/faults.h"

/* Stored recordings rely on the order. */
enum request_kind {
	REQUEST_HOLD,
	REQUEST_RELEASE,
	REQUEST_CLEAR,
	REQUEST_MANUAL, /* replaces all that the serial console has asked for */
	REQUEST_SHIP,
	REQUEST_SLEEP, /* the last step of shipping, where the board stays on */
	REQUEST_WAKE,
	REQUEST_LIMITS,
	REQUEST_RECALL,
};

struct config;
struct memory;

struct request {
	enum request_kind kind;
	enum path path;   /* to hold or release */
	bool remote;      /* by a field bus, which ends no hold but its own */
	enum fault fault; /* to clear */
	struct manual_orders {
		bool on;
		unsigned held;
		struct cell_set bleed;
	} manual;

	/* For the cycle, which passes the core's part on */
	const struct config *limits;
	const struct memory *memory;
};

enum request_result {
	REQUEST_DONE,
	REQUEST_CAUSE_REMAINS,
	REQUEST_OUT_OF_REACH, /* of this very chip, whose trim no file knows */
};
