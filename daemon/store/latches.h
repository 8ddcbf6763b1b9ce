/*
 * Latched faults, holds and ship mode. They have a small file in the store, a copy in its database, and a
 * copy under /run, which needs no disk and outlasts a restart of bmsd.
 */
#pragma once

#include "lib/config/config.h"
#include "lib/core/kept.h"

#define LATCHES_FILE "latches"
#define LATCHES_TEXT_MAX 4096

struct latches {
	struct kept kept;
	uint64_t serial; /* of two copies, the one with the higher is the later */
};

void latches_format(const struct latches *latches, char text[LATCHES_TEXT_MAX]);

/* -EBADMSG if the text is damaged, -ENOTSUP if a later version wrote it. */
MUST_CHECK int latches_parse(const char *text, struct latches *ret);

/* What was wrong with the store's file. */
enum latches_file {
	LATCHES_SOUND, /* or there has never been one */
	LATCHES_MISSING,
	LATCHES_CORRUPT,
	LATCHES_NEWER,
};

/*
 * Changes nothing on the disk. runtime: the folder under /run, or NULL. If they were stored and no copy can
 * be read, *ret has latches-lost.
 */
enum latches_file latches_load(const char *folder, const char *runtime, struct latches *ret);

/* Returns 0 once they are on the disk. */
MUST_CHECK int latches_save(const char *folder, const struct latches *latches, enum latches_file *file);

/* The copy under /run alone. A copy that cannot be written is removed. runtime may be NULL. */
void latches_leave_copy(const char *runtime, const struct latches *latches);
MUST_CHECK int latches_load_copy(const char *folder, struct latches *ret);
