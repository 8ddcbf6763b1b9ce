#include "sim/world/knobs.h"

#include <string.h>
#include <strings.h>

#include "lib/base/text.h"
#include "sim/world/knob-table.h"

static const struct knob_table *const tables[] = { &common_knobs, &gauge_knobs, &bq769x0_knobs,
	                                           &chain_knobs,  &fet_knobs,   &contactor_knobs };

const char *world_key(size_t index)
{
	for (size_t i = 0; i < ARRAY_LEN(tables); index -= tables[i++]->count)
		if (index < tables[i]->count)
			return tables[i]->knobs[index].key;
	return NULL;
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
	                 : knob->key[0] == 'd'   ? world->high_voltage.layout.devices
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
	if (knob->new_chip && world->front->solder(world) < 0) {
		text_append(why, size, "out of memory");
		return false;
	}
	world_refresh(world);
	return true;
}

static bool is_fitted(const struct knob_table *table, const struct config *config)
{
	return !table->is_fitted || table->is_fitted(config);
}

bool world_has_key(const struct config *config, const char *key)
{
	for (size_t i = 0; i < ARRAY_LEN(tables); i++)
		for (size_t k = 0; k < tables[i]->count && is_fitted(tables[i], config); k++)
			if (strcmp(tables[i]->knobs[k].key, key) == 0)
				return true;
	return false;
}

bool world_set(struct world *world, const char *key, const char *value, char *why, size_t why_size)
{
	const char *lacking = NULL;

	for (size_t i = 0; i < ARRAY_LEN(tables); i++) {
		for (const struct knob *knob = tables[i]->knobs; knob < tables[i]->knobs + tables[i]->count;
		     knob++) {
			char which[32] = "all";

			if (!key_matches(knob, key, which, sizeof(which)))
				continue;
			if (is_fitted(tables[i], world->config))
				return turn(world, knob, which, value, why, why_size);
			lacking = tables[i]->part;
		}
	}
	if (lacking) {
		text_append(why, why_size, "'%s' is only for a board with %s", key, lacking);
		return false;
	}

	text_append(why, why_size, "there is no key '%s'; the keys are:", key);
	for (size_t i = 0; i < ARRAY_LEN(tables); i++)
		for (size_t k = 0; k < tables[i]->count && is_fitted(tables[i], world->config); k++)
			text_append(why, why_size, " %s", tables[i]->knobs[k].key);
	return false;
}
