/* A recording, and with it the reader of all stored fields. */
#include "daemon/control/memory.h"
#include "sim/compare.h"
#include "tests/fuzz/support.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct memory memory;
	json_auto_t *json = json_loadb((const char *)data, size, 0, NULL);

	fields_from_json((struct layout){ memory_fields, CELLS_MAX, 0 }, json, &memory);
	compare_with_json("input", json, NULL);
	return 0;
}
