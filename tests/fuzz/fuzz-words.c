/* The parsers of one word: numbers, times, GPIO lines, and what a sensor's file holds. */
#include "lib/base/text.h"
#include "lib/base/when.h"
#include "lib/hal/attribute.h"
#include "lib/hal/line-name.h"
#include "tests/fuzz/support.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	CLEANUP(memory_free) char *text = as_text(data, size);
	struct hal hal = hal_kernel();
	struct attribute attribute = { .hal = &hal, .pattern = as_file(data, size) };
	struct line_name line;
	int64_t number, again;
	double reading;

	for (unsigned decimals = 0; decimals <= 3; decimals++)
		if (text_to_fixed(text, decimals, &number) == 0)
			assert(text_to_fixed(fixed_exact(number, decimals).text, decimals, &again) == 0 &&
			       again == number);
	if (when_parse_moment(text, 0, &number))
		assert(llabs(number) < INT64_C(1) << 48);
	if (line_name_parse(text, &line) == 0)
		assert(line_name_same(text, text));
	if (attribute_read(&attribute, &reading) == 0)
		assert(__builtin_isfinite(reading));
	return 0;
}
