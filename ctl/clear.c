/* bmsctl clear [FAULT]: end a fault whose cause has gone. */
#include <stdio.h>

#include "ctl/ctl.h"

static enum exit_code clear(struct ctl *ctl, const char *name)
{
	const struct status_fault *warning = status_find_fault(&ctl->status.warnings, name);
	enum exit_code code = client_call(ctl, "Clear", name);

	if (code == EXIT_OK)
		printf(status_find_fault(&ctl->status.faults, name) || (warning && warning->latched)
		               ? "Cleared %s.\n"
		               : "%s was not active.\n",
		       name);
	return code;
}

enum exit_code verb_clear(struct ctl *ctl)
{
	const struct status_faults *faults = &ctl->status.faults;
	enum exit_code worst = EXIT_OK;

	if (ctl->argument)
		return clear(ctl, ctl->argument);

	if (faults->count == 0)
		puts(ctl->status.needs_clear
		             ? "No fault is active. A latched warning is cleared only by its name; see 'bmsctl faults'."
		             : "No fault is active.");
	for (unsigned i = 0; i < faults->count && worst <= EXIT_REFUSED; i++) {
		enum exit_code code = clear(ctl, faults->items[i].name);

		worst = code > worst ? code : worst;
	}
	return worst;
}
