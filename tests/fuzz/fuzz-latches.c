/* The file of latches, both as it comes and with a true seal, which the fuzzer could not find by itself. */
#include <inttypes.h>

#include "daemon/store/latches.h"
#include "tests/fuzz/support.h"

static void try(const char *text)
{
	char written[LATCHES_TEXT_MAX];
	struct latches latches, again;

	if (latches_parse(text, &latches) < 0)
		return;
	latches_format(&latches, written);
	assert(latches_parse(written, &again) == 0 && kept_equals(&latches.kept, &again.kept) &&
	       latches.serial == again.serial);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	CLEANUP(memory_free) char *text = as_text(data, size);
	CLEANUP(memory_free) char *sealed = NULL;
	uint32_t hash = 2166136261U;

	for (const char *at = text; *at; at++)
		hash = (hash ^ (unsigned char)*at) * 16777619U;
	try(text);
	if (asprintf(&sealed, "%send %08" PRIx32 "\n", text, hash) >= 0)
		try(sealed);
	return 0;
}
