#include "lib/base/prefix.h"

#include <libgen.h>
#include <unistd.h>

#include "lib/base/text.h"

void installed_path(const char *relative, char ret[PATH_MAX])
{
	char program[PATH_MAX] = "";
	bool found = readlink("/proc/self/exe", program, sizeof(program) - 1) > 0;

	ret[0] = '\0';
	text_append(ret, PATH_MAX, "%s/%s", found ? dirname(dirname(program)) : "/usr", relative);
}
