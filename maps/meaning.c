#include <stdio.h>
#include <string.h>

#include "lib/base/macros.h"
#include "maps/maps.h"

/* By how a value's name ends: the unit that tools are given, and how many decimals of it the name's unit is.
 */
static const struct {
	const char *ending, *new_ending, *unit;
	unsigned decimals;
} units[] = {
	{ "_mv", "_v", "V", 3 },        { "_ma", "_a", "A", 3 },
	{ "_mah", "_ah", "Ah", 3 },     { "_uohm", "_mohm", "mOhm", 3 },
	{ "_c", "_c", "degC", 0 },      { "_ah", "_ah", "Ah", 0 },
	{ "_wh", "_wh", "Wh", 0 },      { "_percent", "_percent", "%", 0 },
	{ "_hours", "_hours", "h", 0 }, { "_min", "_min", "min", 0 },
	{ "_s", "_s", "s", 0 },         { "_ms", "_ms", "ms", 0 },
	{ "_us", "_us", "us", 0 },
};

struct meaning meaning_of(const struct value_def *def)
{
	struct meaning meaning = { .unit = "" };
	const char *ending = strrchr(def->json_name, '_'), *new_ending = "";
	size_t length = strlen(def->json_name);

	for (size_t i = 0; i < ARRAY_LEN(units) && ending; i++) {
		if (strcmp(ending, units[i].ending) != 0)
			continue;
		length -= strlen(ending);
		new_ending = units[i].new_ending;
		meaning.unit = units[i].unit;
		meaning.decimals = units[i].decimals + def->json_decimals - def->modbus.dropped_decimals;
	}
	snprintf(meaning.name, sizeof(meaning.name), "%.*s%s", (int)length, def->json_name, new_ending);
	return meaning;
}

const char *step_of(unsigned decimals)
{
	static const char *const steps[] = { "1", "0.1", "0.01", "0.001" };

	return steps[decimals];
}
