/* TI's FlashStream files, .df.fs and .bq.fs: transfers and waits, one a line. Pure. */
#pragma once

#include "gauge/bq34z100.h"
#include "lib/base/text-file.h"

#define FLASHSTREAM_MAX_BYTES ((size_t)4 * 1024 * 1024)

struct operation {
	enum {
		OPERATION_WRITE,
		OPERATION_COMPARE,
		OPERATION_WAIT
	} kind;
	unsigned line;
	unsigned ms;
	uint8_t address;                   /* of 7 bits */
	uint8_t bytes[GAUGE_TRANSFER_MAX]; /* the register first */
	size_t length;
	bool runs; /* a ROM command, whose result can then be read */
};

struct flashstream {
	struct operation *operations;
	size_t count;
	size_t first_in_rom, longest_in_rom;
	bool erases_firmware, has_firmware; /* any of it, and all */
};

/* False, with the line and the cause in why, unless it is a whole image for this gauge. Free *ret either way.
 */
MUST_CHECK bool flashstream_read(struct text_file *file, struct flashstream *ret, char *why, size_t why_size);
void flashstream_free(struct flashstream *stream);
