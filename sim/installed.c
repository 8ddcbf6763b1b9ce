#include "sim/installed.h"

#include <glob.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "lib/base/text.h"

#define PROFILES "share/bmsd/profiles/"
#define SUFFIX ".conf"

void installed_path(const char *relative, char ret[PATH_MAX])
{
	char program[PATH_MAX] = "";
	bool found = readlink("/proc/self/exe", program, sizeof(program) - 1) > 0;

	ret[0] = '\0';
	text_append(ret, PATH_MAX, "%s/%s", found ? dirname(dirname(program)) : "/usr", relative);
}

bool installed_profile(const char *name, char ret[PATH_MAX], char *why, size_t why_size)
{
	glob_t profiles;

	installed_path(PROFILES, ret);
	text_append(ret, PATH_MAX, "%s" SUFFIX, name);
	if (!strchr(name, '/') && access(ret, F_OK) == 0)
		return true;

	text_append(why, why_size, "there is no profile '%s'; the profiles are:", name);
	installed_path(PROFILES "*" SUFFIX, ret);
	if (glob(ret, 0, NULL, &profiles) != 0) {
		text_append(why, why_size, " not installed");
		return false;
	}
	for (size_t i = 0; i < profiles.gl_pathc; i++) {
		const char *file = strrchr(profiles.gl_pathv[i], '/') + 1;

		text_append(why, why_size, " %.*s", (int)(strlen(file) - strlen(SUFFIX)), file);
	}
	globfree(&profiles);
	return false;
}
