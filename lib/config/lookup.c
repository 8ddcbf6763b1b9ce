/* Finding a row of the table. */
#include <assert.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/numbers.h"
#include "lib/config/options.h"

#define NAME_MAX_LENGTH 40
#define TYPOS_MAX 3

static bool same_letter(char a, char b)
{
	return a == b ||
	       tolower((unsigned char)(a == '-' ? '_' : a)) == tolower((unsigned char)(b == '-' ? '_' : b));
}

/* Levenshtein's distance, where that is at most TYPOS_MAX. */
static size_t typos(const char *typed, const char *name)
{
	size_t length = strnlen(name, NAME_MAX_LENGTH);
	size_t row[NAME_MAX_LENGTH + 1];

	if (llabs((int64_t)strlen(typed) - (int64_t)length) > TYPOS_MAX)
		return TYPOS_MAX + 1;
	for (size_t j = 0; j <= length; j++)
		row[j] = j;
	for (size_t i = 0; typed[i]; i++) {
		size_t diagonal = row[0]++;

		for (size_t j = 1; j <= length; j++) {
			size_t replaced = diagonal + !same_letter(typed[i], name[j - 1]);

			diagonal = row[j];
			row[j] = (size_t)min_u64(replaced, min_u64(row[j], row[j - 1]) + 1);
		}
	}
	return row[length];
}

static bool same_name(const char *typed, const char *name)
{
	for (; *typed && *name; typed++, name++)
		if (!same_letter(*typed, *name))
			return false;
	return *typed == *name;
}

const struct option_def *option_find(const char *section, const char *key)
{
	for (size_t i = 0; i < option_count; i++)
		if (same_name(section, option_defs[i].section) && same_name(key, option_defs[i].key))
			return &option_defs[i];
	return NULL;
}

size_t option_at(const struct config *config, const void *field)
{
	size_t offset = (size_t)((const char *)field - (const char *)config);
	size_t index = 0;

	while (index < option_count && option_defs[index].offset != offset)
		index++;
	assert(index < option_count);
	return index;
}

bool option_section_exists(const char *section)
{
	for (size_t i = 0; i < option_count; i++)
		if (same_name(section, option_defs[i].section))
			return true;
	return false;
}

const struct option_def *option_nearest(const char *section, const char *key)
{
	const struct option_def *nearest = NULL, *elsewhere = NULL;
	size_t fewest = TYPOS_MAX + 1;

	for (size_t i = 0; i < option_count; i++) {
		const struct option_def *def = &option_defs[i];
		size_t count = typos(section, def->section);

		if (count < fewest)
			count += typos(key, def->key);
		if (count < fewest) {
			fewest = count;
			nearest = def;
		}
		if (!elsewhere && same_name(key, def->key))
			elsewhere = def;
	}
	return nearest ? nearest : elsewhere;
}
