/* A scenario's lines, and with them the keys and values of 'bms-sim set'. No time passes. */
#include "sim/scenario/scenario.h"
#include "tests/fuzz/support.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text;

	/* The first line is ours, since it names a file to open. */
	if (asprintf(&text, "config " PROFILE_PATH("tida-010030") "\n%.*s", (int)size, (const char *)data) >=
	    0)
		scenario_play("input", (struct text_file){ .text = text, .next = text },
		              (struct scenario_options){ .rehearse_only = true });
	return 0;
}
