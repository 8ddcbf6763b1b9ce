/* What a look at the board has found, for 'bmsctl doctor'. */
#pragma once

#include <stddef.h>

#include "lib/base/macros.h"

enum finding_kind {
	FINDING_OK,
	FINDING_NOTE, /* not checked, or worth knowing */
	FINDING_PROBLEM,
};

struct findings {
	size_t count;
	struct finding {
		enum finding_kind kind;
		const char *check;
		char message[1024];
	} items[64];
};

void findings_add(struct findings *findings, enum finding_kind kind, const char *check, const char *format,
                  ...) PRINTF_LIKE(4, 5);
