/* bmsctl reload: have bmsd take the limits from its file anew. */
#include <stdio.h>

#include "ctl/ctl.h"

enum exit_code verb_reload(struct ctl *ctl)
{
	enum exit_code code = client_call(ctl, "Reload", NULL);

	if (code == EXIT_OK)
		code = client_fetch_status(ctl);
	if (code != EXIT_OK)
		return code;

	printf("The file's limits are in force%s.\n",
	       ctl->status.manual ? ", but for those that the UART's host has made tighter" : "");

	/* A new limit may be about to trip. */
	if (ctl->status.faults.count || ctl->status.warnings.count)
		print_faults(&ctl->status);
	return EXIT_OK;
}
