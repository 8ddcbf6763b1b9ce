/* bmsctl ship, and bmsctl wake: into ship mode, and out of it. */
#include <stdio.h>
#include <unistd.h>

#include "ctl/ctl.h"
#include "lib/base/text.h"

static bool is_confirmed(const struct ctl *ctl)
{
	char answer[16] = "";

	if (ctl->yes || !isatty(STDIN_FILENO))
		return true;
	fprintf(stderr, "This drops the load of '%s', and may power this board off. Go on? [y/N] ",
	        ctl->status.name);
	return fgets(answer, sizeof(answer), stdin) &&
	       text_find((const char *const[]){ "y", "yes", NULL }, text_trim(answer)) >= 0;
}

enum exit_code verb_ship(struct ctl *ctl)
{
	if (!is_confirmed(ctl)) {
		fputs("bmsctl: nothing was changed.\n", stderr);
		return EXIT_REFUSED;
	}

	enum exit_code code = client_call(ctl, "Ship", NULL);
	if (code == EXIT_OK)
		puts("Both paths are open, and the pack is entering ship mode.");
	return code;
}

enum exit_code verb_wake(struct ctl *ctl)
{
	enum exit_code code = client_call(ctl, "Wake", NULL);

	if (code == EXIT_OK)
		puts(ctl->status.state == STATE_SHIPPED
		             ? "Ship mode has ended. A board with no wake line also needs its button pressed."
		             : "The pack was not in ship mode.");
	return code;
}
