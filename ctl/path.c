/* bmsctl charge|discharge on|off: release or hold a path, and say how it then stands. */
#include <stdio.h>
#include <string.h>

#include "ctl/ctl.h"
#include "lib/base/system.h"
#include "lib/status/units.h"

#define POLL_US (50 * US_PER_MS)

enum exit_code verb_path(struct ctl *ctl)
{
	const struct status_path *path = &ctl->status.paths[text_find(path_names, ctl->verb)];
	bool on = strcmp(ctl->argument, "on") == 0;

	enum exit_code code = client_call(ctl, on ? "Release" : "Hold", ctl->verb);
	if (code == EXIT_OK)
		code = client_fetch_status(ctl);

	/* bmsd limits how long the load may take to be brought up. */
	while (code == EXIT_OK && on &&
	       (strcmp(word_of(precharge_names, ctl->status.precharge), "load") == 0 ||
	        ctl->status.contactors == CONTACTORS_STATE_CLOSING)) {
		sleep_us(POLL_US);
		code = client_fetch_status(ctl);
	}
	if (code != EXIT_OK)
		return code;

	if (on && path->reason[0]) {
		fprintf(stderr, "bmsctl: the %s path is not held, but stays out of service: %s.\n", ctl->verb,
		        path->reason);
		return EXIT_REFUSED;
	}
	if (on) {
		printf("The %s path is on.\n", ctl->verb);
		return EXIT_OK;
	}
	if (!ctl->status.switches_confirmed || (path->on && !path->spared)) {
		fprintf(stderr, "bmsctl: the %s path may still be on: %s.\n", ctl->verb, path->reason);
		return EXIT_REFUSED;
	}
	printf("The %s path is %s: %s.\n", ctl->verb, path->on ? "blocked" : "off", path->reason);
	if (ctl->status.contactors != CONTACTORS_STATE_NONE)
		puts("The contactors serve both paths, so the other is off too.");
	return EXIT_OK;
}
