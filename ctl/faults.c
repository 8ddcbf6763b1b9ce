/* bmsctl faults: what is wrong, and what to do about it. */
#include "ctl/ctl.h"

enum exit_code verb_faults(struct ctl *ctl)
{
	static const char *const keys[] = { "simulated", "needs_clear", "faults", "warnings", NULL };

	if (ctl->format == FORMAT_JSON) {
		print_json(&ctl->status, keys);
	} else {
		print_heading(&ctl->status);
		print_faults(&ctl->status);
	}
	return EXIT_OK;
}
