/* For LD_PRELOAD: no sync returns while the file that STALL_FILE names exists. */
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

static int stall_and_sync(int fd)
{
	const char *path = getenv("STALL_FILE");

	while (path && access(path, F_OK) == 0)
		sleep(1);
	return (int)syscall(SYS_fsync, fd);
}

int fsync(int fd)
{
	return stall_and_sync(fd);
}

int fdatasync(int fildes)
{
	return stall_and_sync(fildes);
}
