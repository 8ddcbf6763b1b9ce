#include "lib/base/replace.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "lib/base/system.h"
#include "lib/base/text.h"

#define REDIRECTIONS_MAX 64

int sync_folder_of(const char *path)
{
	char folder[PATH_MAX] = "";
	const char *slash = strrchr(path, '/');

	text_append(folder, sizeof(folder), "%.*s.", slash ? (int)(slash + 1 - path) : 0, path);
	CLEANUP(fd_close) int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	return fd < 0 || fsync(fd) < 0 ? -errno : 0;
}

static int write_whole(int fd, const char *text)
{
	for (size_t left = strlen(text); left > 0;) {
		ssize_t written = write(fd, text, left);

		if (written < 0)
			return -errno;
		text += written;
		left -= (size_t)written;
	}
	return 0;
}

static bool is_open_as(const char *path, int fd)
{
	struct stat named, opened;

	return stat(path, &named) == 0 && fstat(fd, &opened) == 0 && named.st_dev == opened.st_dev &&
	       named.st_ino == opened.st_ino;
}

/* The kernel must agree, since it refuses a link that another user has left in a shared folder. */
static char *follow_links(const char *path)
{
	CLEANUP(fd_close) int fd = open(path, O_PATH | O_CLOEXEC);
	CLEANUP(memory_free) char *behind = realpath(path, NULL);

	return behind && is_open_as(behind, fd) ? strdup(behind) : NULL;
}

/* The descriptor on which our caller has opened it for us, by whatever name, such as /dev/stdout; or -1. */
static int redirection_to(const char *path)
{
	for (int fd = STDOUT_FILENO; fd < REDIRECTIONS_MAX; fd++)
		if (fcntl(fd, F_GETFD) == 0 && (fcntl(fd, F_GETFL) & O_ACCMODE) != O_RDONLY &&
		    is_open_as(path, fd))
			return fd;
	return -1;
}

/* Where we may not give it away, it becomes ours. */
static int keep_owner(int fd, const struct stat *old)
{
	return fchown(fd, old->st_uid, old->st_gid) < 0 && errno != EPERM && errno != EINVAL ? -errno : 0;
}

bool file_may_be_replaced(const char *path, const char *mark)
{
	struct stat about;
	char start[64] = "";

	if (stat(path, &about) < 0 || redirection_to(path) >= 0 ||
	    (about.st_size == 0 && !S_ISBLK(about.st_mode)))
		return true;

	CLEANUP(fd_close) int fd = open(path, O_RDONLY | O_CLOEXEC);
	return fd >= 0 && read(fd, start, sizeof(start) - 1) > 0 && strstr(start, mark);
}

static int replace_without_links(const char *path, const char *text, mode_t mode)
{
	char draft[PATH_MAX + 24] = "";
	struct stat about;
	bool exists = lstat(path, &about) == 0, secret = !(mode & S_IROTH);

	if (exists && !S_ISREG(about.st_mode)) {
		CLEANUP(fd_close) int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, mode);

		return fd < 0 ? -errno : write_whole(fd, text);
	}
	if (exists)
		mode &= about.st_mode;

	text_append(draft, sizeof(draft), "%s.%d.new", path, (int)getpid());
	unlink(draft);
	CLEANUP(fd_close) int fd = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
	int result = fd < 0 ? -errno : write_whole(fd, text);
	if (result >= 0 && exists && !secret)
		result = keep_owner(fd, &about);
	if (result >= 0 && (fsync(fd) < 0 || rename(draft, path) < 0))
		result = -errno;
	if (result < 0)
		unlink(draft);
	return result < 0 ? result : sync_folder_of(path);
}

int file_replace(const char *path, const char *text, mode_t mode)
{
	int redirection = redirection_to(path);

	if (redirection >= 0)
		return fflush(stdout) != 0 ? -errno : write_whole(redirection, text);

	char *behind_links = follow_links(path);
	int result = replace_without_links(behind_links ? behind_links : path, text, mode);
	free(behind_links);
	return result;
}
