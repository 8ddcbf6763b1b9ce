#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "ctl/doctor/checks.h"

#define DAEMON_USER "bmsd"
#define GROUPS_MAX 64

/* R_OK and W_OK are the bits of each third of a mode. */
static bool grants(const struct stat *about, const struct passwd *user, int mode)
{
	gid_t groups[GROUPS_MAX];
	int count = GROUPS_MAX, shift = 0;

	getgrouplist(user->pw_name, user->pw_gid, groups, &count);
	for (int i = 0; i < count && i < GROUPS_MAX; i++)
		shift = groups[i] == about->st_gid ? 3 : shift;
	shift = user->pw_uid == about->st_uid ? 6 : shift;
	return ((int)(about->st_mode >> shift) & mode) == mode;
}

bool check_access(const char *check, const char *path, int mode, const char *if_missing,
                  struct findings *findings)
{
	struct stat about;

	if (stat(path, &about) < 0) {
		findings_add(findings, FINDING_PROBLEM, check, "%s: %s. %s", path, strerror(errno),
		             errno == ENOENT ? if_missing : "Run this as root.");
		return false;
	}

	const struct passwd *user = getpwnam(DAEMON_USER);
	if (user ? grants(&about, user, mode) : access(path, mode) == 0)
		return true;

	const struct group *group = getgrgid(about.st_gid);
	findings_add(
		findings, FINDING_PROBLEM, "permissions",
		"%s may not %s %s, which has mode %03o and the group %s. Give it a group of that user's%s.",
		user ? "The user " DAEMON_USER : "This user", mode & W_OK ? "write" : "read", path,
		about.st_mode & 0777, group ? group->gr_name : "of no name",
		S_ISCHR(about.st_mode) ? ", as 60-bmsd.rules does" : "");
	return false;
}
