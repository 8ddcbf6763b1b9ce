/* A number that the kernel publishes as a file: a channel of hwmon or IIO, or a counter. */
#pragma once

#include "lib/core/faults.h"
#include "lib/hal/hal.h"

struct attribute {
	struct hal *hal;
	const char *pattern; /* a path, in which '*' may stand for a device's number */
	bool found;
	char path[HAL_PATH_MAX];
	double scale, offset;
	int error; /* why it was not found */
	uint64_t retry_us;
};

/*
 * In the file's own unit. An IIO channel's `_raw` gets its `_offset` and `_scale`, which makes it millivolts
 * or thousandths of a degree, as hwmon's are. It blocks for as long as the device takes to convert.
 */
MUST_CHECK int attribute_read(struct attribute *attribute, double *ret);

/* Words for its errors. */
struct report attribute_report(const char *pattern, int error);
