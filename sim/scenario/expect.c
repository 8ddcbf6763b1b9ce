/* A scenario's `expect`, on the world's truth or on what bmsd publishes. */
#include <fnmatch.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "lib/base/system.h"
#include "lib/base/text.h"
#include "lib/status/json.h"
#include "sim/scenario/actions.h"
#include "sim/world/truth.h"

#define STATUS_PREFIX "status."

static enum outcome expect_fault(struct action *action, const struct status_faults *list, bool wanted)
{
	const char *name = action->words[2];
	bool any = strcasecmp(name, "any") == 0;

	if (action->count > 3 || (!any && fault_from_name(name) < 0))
		return action_fail(action, OUTCOME_MALFORMED,
		                   "give one fault's name, or 'any'; '%s' is neither",
		                   action->words[action->count - 1]);
	if ((any ? list->count > 0 : status_find_fault(list, name) != NULL) == wanted)
		return OUTCOME_HELD;

	action_fail(action, OUTCOME_BROKE, "expected %s %s, but there is%s", action->words[1], name,
	            list->count ? ":" : " none");
	for (unsigned i = 0; i < list->count; i++)
		action_fail(action, OUTCOME_BROKE, " %s", list->items[i].name);
	return OUTCOME_BROKE;
}

static bool list_has(const json_t *list, int64_t number)
{
	for (size_t i = 0; i < json_array_size(list); i++)
		if (json_integer_value(json_array_get(list, i)) == number)
			return true;
	return false;
}

/* "name", or "name.N" for a list. NULL if the key leads to no single value. */
static json_t *look_up(const json_t *object, const char *key, unsigned cell_count)
{
	size_t length = strcspn(key, ".");
	json_t *value = json_object_getn(object, key, length);
	int64_t number;

	if (!key[length])
		return json_is_array(value) ? NULL : value;
	if (!json_is_array(value) || text_to_fixed(key + length + 1, 0, &number) < 0 || number < 1 ||
	    number > CELLS_MAX)
		return NULL;
	if (strncmp(key, "balancing.", length + 1) == 0)
		return number <= cell_count ? json_boolean(list_has(value, number)) : NULL;
	value = json_array_get(value, (size_t)number - 1);
	return json_is_object(value) ? NULL : value;
}

static enum outcome compare_number(struct action *action, const json_t *actual)
{
	const char *expected = action->words[2], *tolerance = action->count > 3 ? action->words[3] : "0";
	int64_t expected_e3, tolerance_e3;

	if (strcasecmp(expected, "null") == 0 && action->count == 3)
		return json_is_null(actual) ? OUTCOME_HELD : OUTCOME_BROKE;
	if (text_to_fixed(expected, 3, &expected_e3) < 0 || text_to_fixed(tolerance, 3, &tolerance_e3) < 0 ||
	    tolerance_e3 < 0)
		return action_fail(action, OUTCOME_MALFORMED,
		                   "%s is a number: expect one, with a tolerance if you like, or null",
		                   action->words[1]);
	if (json_is_null(actual))
		return OUTCOME_BROKE;
	return llabs(llround(json_number_value(actual) * 1000) - expected_e3) <= tolerance_e3 ? OUTCOME_HELD
	                                                                                      : OUTCOME_BROKE;
}

/* A line's words cannot hold a space, so a text is matched as the shell matches names. */
static bool text_fits(const char *text, const char *pattern)
{
	return fnmatch(pattern, text, FNM_CASEFOLD) == 0;
}

static enum outcome compare(struct action *action, const json_t *actual)
{
	static const char *const booleans[] = { "false", "true", NULL };

	if (json_is_number(actual) || json_is_null(actual))
		return compare_number(action, actual);
	if (action->count > 3)
		return action_fail(action, OUTCOME_MALFORMED, "only a number has a tolerance");
	if (json_is_string(actual))
		return text_fits(json_string_value(actual), action->words[2]) ? OUTCOME_HELD : OUTCOME_BROKE;

	int expected = text_find(booleans, action->words[2]);
	if (expected < 0)
		return action_fail(action, OUTCOME_MALFORMED, "%s is true or false, and not '%s'",
		                   action->words[1], action->words[2]);
	return expected == json_is_true(actual) ? OUTCOME_HELD : OUTCOME_BROKE;
}

static enum outcome expect_value(struct action *action)
{
	const char *key = action->words[1];
	bool published = strncmp(key, STATUS_PREFIX, strlen(STATUS_PREFIX)) == 0;
	json_auto_t *object =
		published ? status_to_json(rig_status(action->rig), NULL) : world_truth(&action->rig->world);
	json_t *actual = look_up(object, key + (published ? strlen(STATUS_PREFIX) : 0),
	                         action->rig->world.pack.cell_count);

	if (!actual)
		return action_fail(action, OUTCOME_MALFORMED,
		                   "'%s' is not a single value of '%s'; a list takes .N, from 1", key,
		                   published ? "bmsctl status --json" : "bms-sim get");

	enum outcome outcome = compare(action, actual);
	if (outcome != OUTCOME_BROKE)
		return outcome;
	CLEANUP(memory_free) char *text = json_dumps(actual, JSON_ENCODE_ANY | JSON_SHORT_REALS);
	return action_fail(action, outcome, "expected %s to be %s%s%s, but it is %s", key, action->words[2],
	                   action->count > 3 ? " within " : "", action->count > 3 ? action->words[3] : "",
	                   text);
}

enum outcome action_expect(struct action *action)
{
	static const char *const kinds[] = { "no-fault", "fault", "no-warning", "warning", NULL };
	int kind = text_find(kinds, action->words[1]);

	if (kind < 0)
		return expect_value(action);

	const struct status *status = rig_status(action->rig);
	return expect_fault(action, kind < 2 ? &status->faults : &status->warnings, kind % 2);
}
