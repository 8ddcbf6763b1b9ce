/* Which of the board's packs is meant. */
#include <stdlib.h>
#include <string.h>

#include "ctl/ctl.h"

#define OPTION "--pack"

static struct pack_id chosen = { PACK_DEFAULT };

bool pack_choose(int *argc, char **argv)
{
	int kept = 1;
	bool only_words = false;

	for (int at = 1; at < *argc; at++) {
		const char *name = NULL;

		only_words |= strcmp(argv[at], "--") == 0;
		if (!only_words && strcmp(argv[at], OPTION) == 0)
			name = at + 1 < *argc ? argv[++at] : "";
		else if (!only_words && strncmp(argv[at], OPTION "=", strlen(OPTION "=")) == 0)
			name = argv[at] + strlen(OPTION "=");
		else
			argv[kept++] = argv[at];
		if (name && !pack_id_parse(name, &chosen)) {
			fputs("bmsctl: " OPTION " takes a name from 'bmsctl list': " PACK_ID_RULE ".\n",
			      stderr);
			return false;
		}
	}
	*argc = kept;
	argv[kept] = NULL;
	return true;
}

const struct pack_id *pack_chosen(void)
{
	return &chosen;
}

bool pack_read_config(const char *path, struct config *ret, struct complaints *complaints)
{
	static struct pack_place usual;

	usual = pack_config_path(chosen.text);
	if (!path && pack_is_default(chosen.text))
		path = getenv("BMSD_CONFIG");
	return config_read_as(&chosen, path ? path : usual.text, ret, complaints);
}
