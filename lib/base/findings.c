#include "lib/base/findings.h"

#include <string.h>

#include "lib/base/text.h"

void findings_add(struct findings *findings, enum finding_kind kind, const char *check, const char *format,
                  ...)
{
	va_list arguments;

	if (findings->count == ARRAY_LEN(findings->items))
		return;

	struct finding *finding = &findings->items[findings->count];
	*finding = (struct finding){ kind, check, "" };
	va_start(arguments, format);
	text_append_va(finding->message, sizeof(finding->message), format, arguments);
	va_end(arguments);

	/* Two chips may share a bus, and so its problem. */
	for (const struct finding *earlier = findings->items; earlier < finding; earlier++)
		if (strcmp(earlier->message, finding->message) == 0)
			return;
	findings->count++;
}
