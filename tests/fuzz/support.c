#include "tests/fuzz/support.h"

#include <sys/mman.h>

char *as_text(const uint8_t *data, size_t size)
{
	return strndup((const char *)data, size);
}

const char *as_file(const uint8_t *data, size_t size)
{
	static char path[32];
	static int fd = -1;

	if (fd < 0)
		fd = memfd_create("input", MFD_CLOEXEC);
	if (ftruncate(fd, 0) < 0 || pwrite(fd, data, size, 0) < 0)
		abort();
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	return path;
}

void load_profile(const char *path, struct config *ret)
{
	struct complaints complaints = { 0 };

	if (!config_read(path, ret, &complaints))
		abort();
}
