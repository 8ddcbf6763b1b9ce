#include "lib/hal/line-name.h"

#include <errno.h>
#include <string.h>

#include "lib/base/text.h"

int line_name_parse(const char *text, struct line_name *ret)
{
	text = line_name_bare(text);

	const char *colon = strrchr(text, ':');
	int64_t offset;

	*ret = (struct line_name){ 0 };
	if (!colon)
		/* A bare number is an offset without its chip far more often than it is a name. */
		return text[0] == '/' || text[strspn(text, "0123456789")] == '\0' ? -EINVAL : 0;
	if (colon == text || text_to_fixed(colon + 1, 0, &offset) < 0 || offset < 0 || offset > UINT16_MAX)
		return -EINVAL;

	text_append(ret->chip_path, sizeof(ret->chip_path), "%s%.*s", text[0] == '/' ? "" : "/dev/",
	            (int)(colon - text), text);
	ret->offset = (unsigned)offset;
	return 0;
}

bool line_name_same(const char *a, const char *b)
{
	struct line_name first, second;

	if (line_name_parse(a, &first) < 0 || line_name_parse(b, &second) < 0 || !first.chip_path[0])
		return strcmp(line_name_bare(a), line_name_bare(b)) == 0;
	return strcmp(first.chip_path, second.chip_path) == 0 && first.offset == second.offset;
}
