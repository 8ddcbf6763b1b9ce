#include "lib/base/unix-socket.h"

#include <errno.h>
#include <libgen.h>
#include <stdbool.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include "lib/base/system.h"

static int open_for(const char *path, int type, struct sockaddr_un *ret_address)
{
	*ret_address = (struct sockaddr_un){ .sun_family = AF_UNIX };
	if (strlen(path) >= sizeof(ret_address->sun_path))
		return -ENAMETOOLONG;
	memcpy(ret_address->sun_path, path, strlen(path) + 1);

	int fd = socket(AF_UNIX, SOCK_CLOEXEC | type, 0);
	return fd < 0 ? -errno : fd;
}

int unix_socket_connect(const char *path, uint64_t timeout_us)
{
	struct timeval timeout = { (time_t)(timeout_us / US_PER_S), (suseconds_t)(timeout_us % US_PER_S) };
	struct sockaddr_un address;
	CLEANUP(fd_close) int fd = open_for(path, SOCK_SEQPACKET, &address);

	if (fd < 0)
		return fd;
	if (setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout)) < 0 ||
	    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout)) < 0 ||
	    connect(fd, (struct sockaddr *)&address, sizeof(address)) < 0)
		return -errno;
	return fd_take(&fd);
}

int unix_socket_listen(const char *path)
{
	struct sockaddr_un address;
	CLEANUP(fd_close) int fd = open_for(path, SOCK_SEQPACKET | SOCK_NONBLOCK, &address);

	if (fd < 0)
		return fd;
	if (bind(fd, (struct sockaddr *)&address, sizeof(address)) < 0 || chmod(path, 0600) < 0 ||
	    listen(fd, SOMAXCONN) < 0)
		return -errno;
	return fd_take(&fd);
}

static bool is_abandoned(const char *path)
{
	struct sockaddr_un address;
	CLEANUP(fd_close) int fd = open_for(path, SOCK_STREAM | SOCK_NONBLOCK, &address);
	struct stat about;

	return fd >= 0 && lstat(path, &about) == 0 && S_ISSOCK(about.st_mode) &&
	       connect(fd, (struct sockaddr *)&address, sizeof(address)) < 0 && errno == ECONNREFUSED;
}

int unix_socket_bind_for_group(const char *path)
{
	struct sockaddr_un address;
	CLEANUP(fd_close) int fd = open_for(path, SOCK_STREAM | SOCK_NONBLOCK, &address);
	struct stat folder;

	if (fd < 0)
		return fd;
	if (is_abandoned(path))
		unlink(path);
	if (bind(fd, (struct sockaddr *)&address, sizeof(address)) < 0 ||
	    stat(dirname(address.sun_path), &folder) < 0 || chmod(path, 0660) < 0 ||
	    lchown(path, (uid_t)-1, folder.st_gid) < 0)
		return -errno;
	return fd_take(&fd);
}
