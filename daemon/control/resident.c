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

static char *start_of(const struct dl_phdr_info *object, const ElfW(Phdr) * part)
{
	return (char *)(object->dlpi_addr + part->p_vaddr); /* NOLINT(performance-no-int-to-ptr) */
}

/* Whether the loader has written to its code, which the file then no longer has. */
static bool is_patched(const struct dl_phdr_info *object)
{
	for (const ElfW(Phdr) *part = object->dlpi_phdr; part < object->dlpi_phdr + object->dlpi_phnum;
	     part++)
		for (const ElfW(Dyn) *fact = (void *)start_of(object, part);
		     part->p_type == PT_DYNAMIC && fact->d_tag != DT_NULL; fact++)
			if (fact->d_tag == DT_TEXTREL ||
			    (fact->d_tag == DT_FLAGS && fact->d_un.d_val & DF_TEXTREL))
				return true;
	return false;
}

static int let_go(struct dl_phdr_info *object, size_t size, void *context)
{
	(void)size, (void)context;
	if (serves_the_cycle(object->dlpi_name) || is_patched(object))
		return 0;
	for (const ElfW(Phdr) *part = object->dlpi_phdr; part < object->dlpi_phdr + object->dlpi_phnum;
	     part++)
		if (part->p_type == PT_LOAD && !(part->p_flags & PF_W))
			madvise(start_of(object, part), part->p_filesz, MADV_DONTNEED);
	return 0;
}

static int read_in(struct dl_phdr_info *object, size_t size, void *context)
{
	(void)size, (void)context;
	if (!serves_the_cycle(object->dlpi_name))
		return 0;
	for (const ElfW(Phdr) *part = object->dlpi_phdr; part < object->dlpi_phdr + object->dlpi_phnum;
	     part++)
		if (part->p_type == PT_LOAD && mlock(start_of(object, part), part->p_filesz) < 0)
			return -1;
	return 0;
}

/*
 * The cycle's code is read in whole, since a trip takes paths that nothing has taken before. The rest stays
 * once it is used from here on: most of SQLite never is, and only the loader uses what libsystemd links.
 */
bool resident_lock(const struct tape *tape)
{
	dl_iterate_phdr(let_go, NULL);
	return mlockall(MCL_CURRENT | MCL_ONFAULT) == 0 && dl_iterate_phdr(read_in, NULL) == 0 &&
	       mlock(tape->bytes, tape->capacity) == 0;
}
