#include "sim/world/knobs.h"

#include <string.h>
#include <strings.h>

#include "lib/base/text.h"
#include "sim/world/knob-table.h"

const char *world_key(size_t index)
{
	return index < knob_count ? knobs[index].key : NULL;
}

/* If key fits the knob's, copies out what stands for its N. */
static bool key_matches(const struct knob *knob, const char *key, char *which, size_t size)
{
	const char *n = strchr(knob->key, 'N');
	if (!n)
		return strcasecmp(knob->key, key) == 0;

	size_t head = (size_t)(n - knob->key);
	if (strncasecmp(knob->key, key, head) != 0)
		return false;
	size_t length = strcspn(key + head, ".");
	snprintf(which, size, "%.*s", (int)length, key + head);
	return strcasecmp(n + 1, key + head + length) == 0;
}

static bool parse_setting(const struct knob *knob, const char *value, struct setting *ret, char *why,
                          size_t size)
{
	const char *prefix = knob->number_prefix;
	int64_t thousandths;

	ret->word = knob->words ? text_find(knob->words, value) : -1;
	if (ret->word >= 0)
		return true;
	if (prefix && strncasecmp(value, prefix, strlen(prefix)) == 0 &&
	    text_to_fixed(value + strlen(prefix), 3, &thousandths) >= 0) {
		ret->number = (double)thousandths / 1000;
		if (ret->number >= knob->min && ret->number <= knob->max)
			return true;
	}

	text_append(why, size, "'%s' does not suit %s, which takes:", value, knob->key);
	for (size_t i = 0; knob->words && knob->words[i]; i++)
		text_append(why, size, " %s%s", knob->words[i], knob->words[i + 1] || prefix ? "," : "");
	if (prefix)
		text_append(why, size, " %s%.9g to %s%.9g", prefix, knob->min, prefix, knob->max);
	return false;
}

static bool turn(struct world *world, const struct knob *knob, const char *which, const char *value,
                 char *why, size_t size)
{
	unsigned count = !strchr(knob->key, 'N') ? 1
	                 : knob->key[0] == 'c'   ? world->pack.cell_count
	                                         : world->pack.temp_count;
	int64_t first = 1, last = count;
	struct setting setting = { 0 };

	if (strcasecmp(which, "all") != 0) {
		if (text_to_fixed(which, 0, &first) < 0 || first < 1 || first > count) {
			text_append(why, size, "N in %s is 1 to %u, or 'all', and not '%s'", knob->key, count,
			            which);
			return false;
		}
		last = first;
	}
	if (!parse_setting(knob, value, &setting, why, size))
		return false;

	/* The cells must first live through the time before the change. */
	world_refresh(world);
	for (setting.index = (unsigned)first - 1; setting.index < last; setting.index++)
		knob->turn(world, setting);
	if (knob->new_chip && world_replace_afe(world) < 0) {
		text_append(why, size, "out of memory");
		return false;
	}
	world_refresh(world);
	return true;
}

bool world_set(struct world *world, const char *key, const char *value, char *why, size_t why_size)
{
	for (size_t i = 0; i < knob_count; i++) {
		char which[32] = "all";

		if (key_matches(&knobs[i], key, which, sizeof(which)))
			return turn(world, &knobs[i], which, value, why, why_size);
	}
	text_append(why, why_size, "there is no key '%s'; the keys are:", key);
	for (size_t i = 0; i < knob_count; i++)
		text_append(why, why_size, " %s", knobs[i].key);
	return false;
}
