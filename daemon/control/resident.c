#include "daemon/control/resident.h"

#include <link.h>
#include <string.h>
#include <sys/mman.h>

/* All that the control thread calls into. The program itself has no name. */
static bool serves_the_cycle(const char *path)
{
	static const char *const names[] = { "/ld-", "/libc.so", "/libgpiod.so", "/libi2c.so", "/libm.so" };

	for (size_t i = 0; i < ARRAY_LEN(names); i++)
		if (strstr(path, names[i]))
			return true;
	return !path[0];
}

static int read_in(struct dl_phdr_info *object, size_t size, void *context)
{
	(void)size, (void)context;
	for (size_t i = 0; i < object->dlpi_phnum && serves_the_cycle(object->dlpi_name); i++) {
		const ElfW(Phdr) *part = &object->dlpi_phdr[i];
		const void *start =
			(void *)(object->dlpi_addr + part->p_vaddr); /* NOLINT(performance-no-int-to-ptr) */

		if (part->p_type == PT_LOAD && mlock(start, part->p_filesz) < 0)
			return -1;
	}
	return 0;
}

/*
 * The cycle's code is read in whole, since a trip takes paths that nothing has taken before. The rest stays
 * once it is used: most of SQLite, and of what libsystemd links, never is.
 */
bool resident_lock(const struct tape *tape)
{
	return mlockall(MCL_CURRENT | MCL_ONFAULT) == 0 && dl_iterate_phdr(read_in, NULL) == 0 &&
	       mlock(tape->words, tape->capacity * sizeof(tape->words[0])) == 0;
}
