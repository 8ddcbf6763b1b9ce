/* bmsctl reload: have bmsd take the limits from its file anew. */
#include <stdio.h>

#include "ctl/ctl.h"

enum exit_code verb_reload(struct ctl *ctl)
{
	enum exit_code code = client_call(ctl, "Reload", NULL);

	if (code == EXIT_OK)
		puts("The file's limits are in force.");
	return code;
}
