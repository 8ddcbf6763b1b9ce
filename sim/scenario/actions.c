#include "sim/scenario/actions.h"

#include <string.h>
#include <strings.h>

#include "lib/base/text.h"
#include "lib/config/options.h"
#include "sim/world/knobs.h"

enum outcome action_fail(struct action *action, enum outcome outcome, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	text_append_va(action->why, sizeof(action->why), format, arguments);
	va_end(arguments);
	return outcome;
}

static enum outcome set(struct action *action)
{
	bool done = world_set(&action->rig->world, action->words[1], action->words[2], action->why,
	                      sizeof(action->why));

	return done ? OUTCOME_HELD : OUTCOME_MALFORMED;
}

static enum outcome restart(struct action *action)
{
	int result = (strcasecmp(action->words[0], "kill") == 0 ? rig_kill : rig_restart)(action->rig);

	return result < 0 ? action_fail(action, OUTCOME_MALFORMED, "out of memory") : OUTCOME_HELD;
}

static enum outcome hold_or_release(struct action *action)
{
	static const char *const states[] = { "off", "on", NULL };
	int on = text_find(states, action->words[1]);

	if (on < 0)
		return action_fail(action, OUTCOME_MALFORMED, "a path is 'on' or 'off', and not '%s'",
		                   action->words[1]);
	rig_request(action->rig,
	            (struct request){ .kind = on ? REQUEST_RELEASE : REQUEST_HOLD,
	                              .path = (enum path)text_find(path_names, action->words[0]) });
	return OUTCOME_HELD;
}

static enum outcome clear_latched(struct rig *rig)
{
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		if (rig->cycle.state.core.trips[fault].latched)
			rig_request(rig, (struct request){ .kind = REQUEST_CLEAR, .fault = fault });
	return OUTCOME_HELD;
}

/* A refusal is no failure: the lines that follow say what is expected. */
static enum outcome clear(struct action *action)
{
	int fault = fault_from_name(action->words[1]);

	if (strcasecmp(action->words[1], "latched") == 0)
		return clear_latched(action->rig);
	if (fault < 0)
		return action_fail(action, OUTCOME_MALFORMED, "there is no fault '%s'", action->words[1]);
	rig_request(action->rig, (struct request){ .kind = REQUEST_CLEAR, .fault = (enum fault)fault });
	return OUTCOME_HELD;
}

static enum outcome ship_or_wake(struct action *action)
{
	bool wakes = strcasecmp(action->words[0], "wake") == 0;

	rig_request(action->rig, (struct request){ .kind = wakes ? REQUEST_WAKE : REQUEST_SHIP });
	return OUTCOME_HELD;
}

/* A value that bmsd refuses is no failure either, but there must be such a key. */
static enum outcome reload(struct action *action)
{
	struct config file = action->rig->board;
	struct complaints complaints = { 0 };
	char section[64] = "";
	const char *dot = strchr(action->words[1], '.');

	text_append(section, sizeof(section), "%.*s", (int)strcspn(action->words[1], "."), action->words[1]);
	if (!dot)
		return action_fail(action, OUTCOME_MALFORMED, "write the option as SECTION.KEY");
	if (config_set(&file, section, dot + 1, action->words[2], (struct origin){ "reload", 0 },
	               &complaints))
		rig_reload(action->rig, &file, &complaints);
	else if (!option_find(section, dot + 1))
		return action_fail(action, OUTCOME_MALFORMED, "%.*s", (int)strlen(complaints.text) - 2,
		                   complaints.text);
	return OUTCOME_HELD;
}

enum outcome action_do(struct action *action)
{
	static const struct {
		const char *verb;
		enum outcome (*run)(struct action *action);
		size_t least, most; /* words, the verb included */
		const char *form;
	} verbs[] = {
		{ "set", set, 3, 3, "set KEY VALUE" },
		{ "expect", action_expect, 3, 4, "expect KEY VALUE [TOLERANCE]" },
		{ "await", action_expect, 3, 4, "await KEY VALUE [TOLERANCE]" },
		{ "restart", restart, 1, 1, "restart" },
		{ "kill", restart, 1, 1, "kill" },
		{ "charge", hold_or_release, 2, 2, "charge on|off" },
		{ "discharge", hold_or_release, 2, 2, "discharge on|off" },
		{ "clear", clear, 2, 2, "clear FAULT|latched" },
		{ "reload", reload, 3, 3, "reload SECTION.KEY VALUE" },
		{ "ship", ship_or_wake, 1, 1, "ship" },
		{ "wake", ship_or_wake, 1, 1, "wake" },
	};

	for (size_t i = 0; i < ARRAY_LEN(verbs) && action->count > 0; i++) {
		if (strcasecmp(verbs[i].verb, action->words[0]) != 0)
			continue;
		if (action->count < verbs[i].least || action->count > verbs[i].most)
			return action_fail(action, OUTCOME_MALFORMED, "write it as '%s'", verbs[i].form);
		return verbs[i].run(action);
	}
	return action_fail(
		action, OUTCOME_MALFORMED,
		"after the time comes one of: set, expect, await, restart, kill, charge, discharge, clear, "
		"reload, ship, wake");
}
