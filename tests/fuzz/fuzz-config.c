/* A configuration is refused with a reason, or else is written out in a form that reads back the same. */
#include "afe/drivers.h"
#include "daemon/control/cycle.h"
#include "tests/fuzz/support.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct config config, again;
	struct complaints complaints = { 0 };

	if (!config_read(as_file(data, size), &config, &complaints) ||
	    !afe_check_config(&config, &complaints)) {
		assert(complaints.text[0]);
		return 0;
	}

	CLEANUP(memory_free) char *first = config_to_text(&config);
	assert(config_parse(first, "again", &again, &complaints));
	CLEANUP(memory_free) char *second = config_to_text(&again);
	assert(strcmp(first, second) == 0);
	return 0;
}
