/* What a battery's label would say. With the status, it is all that the field buses tell. */
#pragma once

#include "lib/config/config.h"

#define NAMEPLATE_MAKER "bmsd"

struct nameplate {
	const char *name, *serial, *chemistry;
	uint8_t version_major, version_minor;
	int32_t modules, capacity_mah;
	int32_t nominal_mv, rated_ma[PATH_COUNT];
	int32_t highest_mv, highest_ma; /* that may last */
};

/* Its texts are config's. */
struct nameplate nameplate_of(const struct config *config);
