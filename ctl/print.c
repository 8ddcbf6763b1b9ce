/* The layout that the verbs have in common. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "ctl/ctl.h"
#include "lib/status/json.h"
#include "lib/status/units.h"

#define LABEL_COLUMNS 14
#define SCREEN_COLUMNS 79

void print_json(const struct status *status, const char *const *keys)
{
	json_t *object = status_to_json(status, keys);

	json_dumpf(object, stdout, JSON_INDENT(2) | JSON_SHORT_REALS);
	putchar('\n');
	json_decref(object);
}

void print_heading(const struct status *status)
{
	printf("%s%s: %s\n", status->name,
	       !status->simulated      ? ""
	       : status->members.count ? " (simulated rack)"
	                               : " (simulated pack)",
	       state_name(status->state));
}

struct number_text time_left(const struct status *status)
{
	bool emptying = status->to_empty_min != STATUS_UNKNOWN;
	int32_t minutes = emptying ? status->to_empty_min : status->to_full_min;
	struct number_text text = { "" };

	if (minutes != STATUS_UNKNOWN)
		text_append(text.text, sizeof(text.text), "%s in %d h %02d min", emptying ? "empty" : "full",
		            minutes / 60, minutes % 60);
	return text;
}

size_t unbreakable_length(const char *text)
{
	size_t length = strcspn(text, " ");

	if (length > 0 && isdigit((unsigned char)text[length - 1]) && text[length] == ' ' && text[length + 1])
		length += 1 + strcspn(text + length + 1, " ");
	return length;
}

void print_row(const char *label, const char *format, ...)
{
	char text[4096] = "";
	va_list arguments;
	size_t column = LABEL_COLUMNS;

	va_start(arguments, format);
	text_append_va(text, sizeof(text), format, arguments);
	va_end(arguments);

	printf("  %-*s", LABEL_COLUMNS - 2, label);
	for (const char *rest = text; *rest; rest += strspn(rest, " ")) {
		size_t length = unbreakable_length(rest);

		if (column > LABEL_COLUMNS && column + 1 + length > SCREEN_COLUMNS) {
			printf("\n%*s", LABEL_COLUMNS, "");
			column = LABEL_COLUMNS;
		}
		printf(" %.*s", (int)length, rest);
		column += 1 + length;
		rest += length;
	}
	putchar('\n');
}

void print_faults(const struct status *status)
{
	if (status->faults.count == 0)
		print_row("Faults", "none");
	for (unsigned i = 0; i < status->faults.count; i++)
		print_row("Fault", "%s: %s", status->faults.items[i].name, status->faults.items[i].message);
	for (unsigned i = 0; i < status->warnings.count; i++)
		print_row("Warning", "%s: %s", status->warnings.items[i].name,
		          status->warnings.items[i].message);
}

void print_members(const struct status *status)
{
	for (unsigned i = 0; i < status->members.count; i++) {
		const struct status_member *member = &status->members.items[i];
		char label[16] = "", text[2 * STATUS_TEXT_MAX] = "";

		text_append(label, sizeof(label), "Pack %u", i + 1);
		if (member->state != STATE_SILENT)
			text_append(text, sizeof(text), ", %s of %s, %s, %s",
			            in_percent(member->soc_permille).text,
			            in_ampere_hours(member->full_mah).text, in_volts(member->pack_mv, 2).text,
			            in_amperes(member->current_ma).text);
		print_row(label, "%s: %s%s%s%s", member->name, state_name(member->state), text,
		          member->problem[0] ? "; " : "", member->problem);
	}
}

const char *sensor_role(const struct status *status, unsigned index)
{
	if (status_list_has(&status->fet_sensors, (int32_t)index + 1))
		return " (FETs)";
	return status_list_has(&status->ambient_sensors, (int32_t)index + 1) ? " (ambient)" : "";
}
