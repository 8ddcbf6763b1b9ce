/* Small files that survive a power cut. Failures are negative errnos. */
#pragma once

#include <stddef.h>

#include "lib/base/macros.h"

#define STORE_PATH_MAX 512
#define FILE_SPARE ".spare"

struct store_path {
	char text[STORE_PATH_MAX];
};

struct store_path store_path(const char *folder, const char *name);

/* Ends the text. -EFBIG if it does not fit. */
MUST_CHECK int file_load(const char *path, char *text, size_t size);

/*
 * On return the text is on the disk; until then the old one is, whole. It is written over a spare file that
 * then changes places with this one, so a full disk does not stop it.
 */
MUST_CHECK int file_save(const char *path, const char *text);

/* Makes it if need be, and returns a descriptor that holds its lock. -EBUSY if another process has that. */
MUST_CHECK int folder_claim(const char *path);

/* A name beside path, such as path.corrupt-1, that no file has yet. */
struct store_path file_aside_name(const char *path);
