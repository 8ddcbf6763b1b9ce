#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/macros.h"
#include "maps/maps.h"

static const struct {
	const char *name;
	void (*write)(void);
} maps[] = {
	{ "bmsd-modbus.csv", write_modbus_csv },
	{ "bmsd-sunspec.csv", write_sunspec_csv },
	{ "bmsd.dbc", write_dbc },
};

int main(int argc, char **argv)
{
	for (size_t i = 0; i < ARRAY_LEN(maps) && argc == 2; i++) {
		if (strcmp(argv[1], maps[i].name) != 0)
			continue;
		maps[i].write();
		return fflush(stdout) == 0 && !ferror(stdout) ? EXIT_SUCCESS : EXIT_FAILURE;
	}
	fputs("Usage: write-map NAME\n", stderr);
	return EXIT_FAILURE;
}
