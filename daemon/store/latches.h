/* Latched faults, holds and ship mode, in a small file of their own and as a copy in the database. */
#pragma once

#include "lib/core/kept.h"

#define LATCHES_FILE "latches"
#define LATCHES_TEXT_MAX 4096

void latches_format(const struct kept *kept, char text[LATCHES_TEXT_MAX]);

/* -EBADMSG if the text is damaged, -ENOTSUP if a later version wrote it. */
MUST_CHECK int latches_parse(const char *text, struct kept *ret);

/* What was wrong with the file. */
enum latches_file {
	LATCHES_SOUND, /* or there has never been one */
	LATCHES_MISSING,
	LATCHES_CORRUPT,
	LATCHES_NEWER,
};

/* Changes nothing on the disk. If they were stored and no copy can be read, *ret has latches-lost. */
enum latches_file latches_load(const char *folder, struct kept *ret);

/* Returns 0 once they are on the disk. If that fails, a copy under /run still outlasts a restart of bmsd. */
MUST_CHECK int latches_save(const char *folder, const struct kept *kept, enum latches_file *file);
