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

static void append_profile_name(char *text, size_t size, const char *path)
{
	const char *file = strrchr(path, '/') + 1;

	text_append(text, size, "%.*s", (int)(strlen(file) - strlen(SUFFIX)), file);
}

void installed_profile_in_turn(uint64_t turn, char ret[NAME_MAX + 1])
{
	char pattern[PATH_MAX];
	glob_t profiles;

	ret[0] = '\0';
	installed_path(PROFILES "*" SUFFIX, pattern);
	if (glob(pattern, 0, NULL, &profiles) != 0)
		return;
	append_profile_name(ret, NAME_MAX + 1, profiles.gl_pathv[turn % profiles.gl_pathc]);
	globfree(&profiles);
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
		text_append(why, why_size, " ");
		append_profile_name(why, why_size, profiles.gl_pathv[i]);
	}
	globfree(&profiles);
	return false;
}
