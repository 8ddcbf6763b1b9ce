/* The manual pages say what the tables do. */
#include <stdlib.h>

#include "lib/base/text.h"
#include "lib/config/options.h"
#include "lib/status/bus.h"
#include "sim/world/knobs.h"
#include "tests/unit/support.h"

static char page[65536];

/* Without scdoc's escapes, and with each row of a table on one line. */
static void read_page(const char *name)
{
	char path[512] = "";
	size_t length = 0;

	text_append(path, sizeof(path), SOURCE_ROOT "/man/%s.scd", name);
	FILE *stream = fopen(path, "r");
	assert_non_null(stream);
	for (int letter; (letter = fgetc(stream)) != EOF && length + 1 < sizeof(page);) {
		if (letter == ':' && length && page[length - 1] == '\n')
			page[length - 1] = ' ';
		if (letter != '\\')
			page[length++] = (char)letter;
	}
	page[length] = '\0';
	fclose(stream);
}

static PRINTF_LIKE(2, 3) const char *find(const char *text, const char *format, ...)
{
	char wanted[256] = "";
	va_list arguments;

	va_start(arguments, format);
	text_append_va(wanted, sizeof(wanted), format, arguments);
	va_end(arguments);
	const char *found = strstr(text, wanted);
	if (!found)
		fail_msg("the manual lacks '%s'", wanted);
	return found;
}

static void every_option_is_under_its_section_with_its_default(void **state)
{
	read_page("bmsd.conf.5");
	for (const struct option_def *def = option_defs; def < option_defs + option_count; def++) {
		char section[8192] = "", heading[64] = "", remark[64] = "";
		const char *start = page;
		int stem = (int)strcspn(def->section, "123456789");

		/* Sections that are alike share a heading, and those that are numbered go by N. */
		text_append(heading, sizeof(heading), "[%.*s%s]", stem, def->section,
		            def->section[stem] ? "N" : "");
		do
			start = find(start, "\n## ") + 1;
		while (!memmem(start, strcspn(start, "\n"), heading, strlen(heading)));
		text_append(section, sizeof(section), "%.*s", (int)(find(start, "\n#") - start), start);

		if (!def->fallback || !def->fallback[0])
			text_append(remark, sizeof(remark), def->fallback ? "optional" : "required");
		else
			text_append(remark, sizeof(remark), "default %s", def->fallback);
		if (def->lfp_fallback)
			text_append(remark, sizeof(remark), ", or %s for lfp", def->lfp_fallback);
		find(section, "*%s* (%s)", def->key, remark);
		for (size_t i = 0; def->choices && def->choices[i]; i++)
			find(section, "*%s*", def->choices[i]);
	}
}

static void every_fault_is_explained_and_has_its_bit(void **state)
{
	static const char *const blocks[] = { "warning", "charge", "discharge", "both" };

	read_page("bmsd.8");
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		find(page, "*%s* (%s)", fault_defs[fault].name, blocks[fault_defs[fault].blocks]);
	read_page("bmsd-modbus.7");
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		find(page, "|  %u :  %s\n", fault, fault_defs[fault].name);
}

static void every_value_is_explained_and_has_its_register(void **state)
{
	static const char *const forms[] = { NULL, "u16", "s16", "s32", "bits" };

	read_page("org.bmsd.Pack1.5");
	for (const struct value_def *def = value_defs; def < value_defs + value_count; def++)
		find(page, "*%s* (%s, %s)", def->bus_name, bus_signature(def), def->json_name);

	read_page("bmsd-modbus.7");
	for (const struct value_def *def = value_defs; def < value_defs + value_count; def++)
		if (def->modbus.form != REGISTER_NONE)
			find(page, "|  %u :  %s :  %s", def->modbus.address + (def->type == VALUE_LIST),
			     forms[def->modbus.form], def->json_name);
	for (unsigned i = 0; state_names[i]; i++)
		find(page, "%u %s", i, state_names[i]);
}

static void every_simulator_key_is_explained(void **state)
{
	read_page("bms-sim.1");
	for (size_t i = 0; world_key(i); i++)
		find(page, "\n*%s* ", world_key(i));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_option_is_under_its_section_with_its_default),
		cmocka_unit_test(every_fault_is_explained_and_has_its_bit),
		cmocka_unit_test(every_value_is_explained_and_has_its_register),
		cmocka_unit_test(every_simulator_key_is_explained),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
