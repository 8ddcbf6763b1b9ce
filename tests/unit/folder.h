/* A new folder for each test, and files in it. */
#pragma once

#include <ftw.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/store/files.h"
#include "tests/unit/support.h"

static char folder[64];

#define IN_FOLDER(name) store_path(folder, name).text

static inline int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *walk)
{
	return remove(path);
}

static inline void remove_folder(void)
{
	if (folder[0])
		nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

/* In memory where that can be had, since these tests sync thousands of times. */
static inline void new_folder(void)
{
	if (!folder[0])
		atexit(remove_folder);
	remove_folder();
	snprintf(folder, sizeof(folder), "%s/bmsd-test.XXXXXX",
	         access("/dev/shm", W_OK) == 0 ? "/dev/shm" : "/tmp");
	assert_non_null(mkdtemp(folder));
}

static inline void overwrite(const char *path, long offset, const char *text)
{
	FILE *stream = fopen(path, offset ? "r+" : "w");

	assert_non_null(stream);
	fseek(stream, offset, SEEK_SET);
	fputs(text, stream);
	fclose(stream);
}

static inline int64_t size_of(const char *path)
{
	struct stat about;

	return stat(path, &about) < 0 ? -1 : about.st_size;
}
