#include "daemon/store/files.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>

#include "lib/base/replace.h"
#include "lib/base/system.h"
#include "lib/base/text.h"

struct store_path store_path(const char *folder, const char *name)
{
	struct store_path path = { "" };

	text_append(path.text, sizeof(path.text), "%s/%s", folder, name);
	return path;
}

int file_load(const char *path, char *text, size_t size)
{
	CLEANUP(fd_close) int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	ssize_t length = fd < 0 ? -1 : read(fd, text, size);

	if (length < 0)
		return -errno;
	if ((size_t)length == size)
		return -EFBIG;
	text[length] = '\0';
	return 0;
}

static int write_over(const char *path, const char *text)
{
	size_t length = strlen(text);
	struct stat about;

	/* It may be the very file that was set aside as corrupt, or one that a bmsd run by root has left. */
	if (stat(path, &about) == 0 && (about.st_nlink > 1 || about.st_uid != geteuid()))
		unlink(path);

	CLEANUP(fd_close) int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0644);
	ssize_t written = fd < 0 ? -1 : write(fd, text, length);
	if (written >= 0 && (size_t)written < length)
		return -ENOSPC;
	return written < 0 || ftruncate(fd, written) < 0 || fsync(fd) < 0 ? -errno : 0;
}

int file_save(const char *path, const char *text)
{
	struct store_path spare = { "" };

	text_append(spare.text, sizeof(spare.text), "%s" FILE_SPARE, path);
	int result = write_over(spare.text, text);
	if (result < 0)
		return result;

	/* The first time there is nothing to change places with, and so a new spare is made while there is
	 * room. */
	if (renameat2(AT_FDCWD, spare.text, AT_FDCWD, path, RENAME_EXCHANGE) < 0) {
		if (rename(spare.text, path) < 0)
			return -errno;
		if (write_over(spare.text, text) < 0)
			unlink(spare.text);
	}
	return sync_folder_of(path);
}

int folder_claim(const char *path)
{
	mkdir(path, 0755);

	CLEANUP(fd_close) int fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (fd < 0)
		return -errno;
	return flock(fd, LOCK_EX | LOCK_NB) < 0 ? -EBUSY : fd_take(&fd);
}

struct store_path file_aside_name(const char *path)
{
	struct store_path aside;
	unsigned number = 0;

	do {
		aside.text[0] = '\0';
		text_append(aside.text, sizeof(aside.text), "%s.corrupt-%u", path, ++number);
	} while (access(aside.text, F_OK) == 0);
	return aside;
}
