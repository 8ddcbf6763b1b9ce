/* All that a client can ask for. */
#pragma once

#include "lib/core/faults.h"

enum request_kind {
	REQUEST_HOLD,
	REQUEST_RELEASE,
	REQUEST_CLEAR,
};

struct request {
	enum request_kind kind;
	enum path path;   /* to hold or release */
	enum fault fault; /* to clear */
};

enum request_result {
	REQUEST_DONE,
	REQUEST_CAUSE_REMAINS,
};
