#include "sim/installed.h"

#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "lib/base/text.h"

#define PROFILES "share/bmsd/profiles/"
#define SUFFIX ".conf"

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

	size_t rack = 0;
	while (rack < profiles.gl_pathc && !text_ends_with(profiles.gl_pathv[rack], "/rack" SUFFIX))
		rack++;
	size_t packs = profiles.gl_pathc - (rack < profiles.gl_pathc),
	       index = packs ? (size_t)(turn % packs) : 0;
	if (packs)
		append_profile_name(ret, NAME_MAX + 1, profiles.gl_pathv[index + (index >= rack)]);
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
