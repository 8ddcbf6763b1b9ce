/* bmsctl watch: the pack, live. It outlasts any restart of bmsd or of the bus. */
#include <locale.h>
#include <poll.h>

#include "ctl/watch/watch.h"
#include "lib/base/system.h"

#define CONTROL_C 3
#define PERIOD_MS 500
#define ANSWER_US US_PER_S

static bool fetch(struct ctl *ctl)
{
	static struct status fresh;

	if (ctl->bus && sd_bus_is_open(ctl->bus) <= 0)
		ctl->bus = sd_bus_close_unref(ctl->bus);
	if ((!ctl->bus && sd_bus_open_system(&ctl->bus) < 0) ||
	    sd_bus_set_method_call_timeout(ctl->bus, ANSWER_US) < 0 ||
	    bus_get_status(ctl->bus, pack_chosen()->text, NULL, &fresh) < 0)
		return false;
	ctl->status = fresh;

	/* Answers that came too late, and signals, would pile up. */
	while (sd_bus_process(ctl->bus, NULL) > 0)
		continue;
	return true;
}

static bool has_hung_up(void)
{
	struct pollfd input = { .fd = STDIN_FILENO };

	return poll(&input, 1, 0) > 0;
}

enum exit_code verb_watch(struct ctl *ctl)
{
	uint64_t heard_us = 0;

	setlocale(LC_CTYPE, "");
	SCREEN *screen = isatty(STDIN_FILENO) && isatty(STDOUT_FILENO) ? newterm(NULL, stdout, stdin) : NULL;
	if (!screen) {
		fputs("bmsctl: 'watch' needs a terminal, and TERM set to its kind. For a script, use 'status --json'.\n",
		      stderr);
		return EXIT_USAGE;
	}

	screen_set_up();
	timeout(PERIOD_MS);
	for (int key = ERR; key != 'q' && key != 'Q' && key != CONTROL_C && !has_hung_up(); key = getch()) {
		bool fresh = fetch(ctl);

		heard_us = fresh ? monotonic_us() : heard_us;
		screen_draw(heard_us ? &ctl->status : NULL,
		            fresh ? -1 : (int)((monotonic_us() - heard_us) / US_PER_S));
	}
	endwin();
	delscreen(screen);
	return EXIT_OK;
}
