#include "lib/base/findings.h"

#include "lib/base/text.h"

void findings_add(struct findings *findings, enum finding_kind kind, const char *check, const char *format,
                  ...)
{
	va_list arguments;

	if (findings->count == ARRAY_LEN(findings->items))
		return;

	struct finding *finding = &findings->items[findings->count++];
	*finding = (struct finding){ kind, check, "" };
	va_start(arguments, format);
	text_append_va(finding->message, sizeof(finding->message), format, arguments);
	va_end(arguments);
}
