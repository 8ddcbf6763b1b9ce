#include "sim/scenario/scenario.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <string.h>
#include <strings.h>

#include "afe/drivers.h"
#include "lib/base/numbers.h"
#include "lib/base/replace.h"
#include "lib/base/system.h"
#include "lib/base/text-file.h"
#include "lib/base/text.h"
#include "lib/base/when.h"
#include "sim/installed.h"

#define WORDS_MAX (1 + ACTION_WORDS_MAX + 1) /* one too many, to be refused */

/* An await looks this often, and then a thousandth of its time so far. */
#define AWAIT_STEP_US (10 * US_PER_MS)
#define AWAIT_PARTS 1000

struct step {
	unsigned line;
	uint64_t at_us;
	char *words[WORDS_MAX + 1];
	size_t count;
};

struct scenario {
	const char *path;
	struct scenario_options options;
	unsigned recordings;
	bool recording_failed;
	struct text_file file;
	char config_path[PATH_MAX];
	struct config config;
	struct step *steps;
	size_t step_count;
};

static void scenario_free(struct scenario *scenario)
{
	text_file_free(&scenario->file);
	free(scenario->steps);
}

static bool PRINTF_LIKE(3, 4) refuse(const struct scenario *scenario, unsigned line, const char *format, ...)
{
	char text[2048] = "";
	va_list arguments;

	va_start(arguments, format);
	text_append_va(text, sizeof(text), format, arguments);
	va_end(arguments);
	if (line)
		fprintf(stderr, "%s:%u: %s.\n", scenario->path, line, text);
	else
		fprintf(stderr, "%s: %s.\n", scenario->path, text);
	return false;
}

static bool show(const struct complaints *complaints)
{
	fputs(complaints->text, stderr);
	return complaints->count == 0;
}

/* Beside the scenario if it is there, and otherwise from the working directory. */
static void locate_config(struct scenario *scenario, const char *name)
{
	char folder[PATH_MAX];

	snprintf(folder, sizeof(folder), "%s", scenario->path);
	text_append(scenario->config_path, PATH_MAX, "%s/%s", dirname(folder), name);
	if (name[0] == '/' || (access(scenario->config_path, F_OK) != 0 && access(name, F_OK) == 0))
		snprintf(scenario->config_path, PATH_MAX, "%s", name);
}

static bool read_pack_line(struct scenario *scenario, char *line)
{
	struct complaints complaints = { 0 };
	char *rest, *verb = strtok_r(line, " \t", &rest), *name = text_trim(rest), why[512] = "";
	bool is_profile = strcasecmp(verb, "profile") == 0;

	if (!name[0] || (!is_profile && strcasecmp(verb, "config") != 0))
		return refuse(scenario, scenario->file.line,
		              "a scenario begins with 'profile NAME' or 'config FILE'");
	if (!is_profile)
		locate_config(scenario, name);
	else if (!installed_profile(name, scenario->config_path, why, sizeof(why)))
		return refuse(scenario, scenario->file.line, "%s", why);
	return config_read(scenario->config_path, &scenario->config, &complaints) || show(&complaints);
}

static bool read_option(struct scenario *scenario, const struct step *step)
{
	struct complaints complaints = { 0 };
	char *dot = step->count >= 2 ? strchr(step->words[1], '.') : NULL;

	if (!dot || step->count > 3 || scenario->step_count > 0)
		return refuse(scenario, step->line,
		              "write 'option SECTION.KEY VALUE', before the first timed line");
	*dot = '\0';
	config_set(&scenario->config, step->words[1], dot + 1, step->count == 3 ? step->words[2] : "",
	           (struct origin){ scenario->path, step->line }, &complaints);
	return show(&complaints);
}

static bool read_step(struct scenario *scenario, char *line)
{
	struct step step = { .line = scenario->file.line };

	for (char *word; step.count < WORDS_MAX && (word = strtok_r(line, " \t", &line));)
		step.words[step.count++] = word;
	if (step.count == 0)
		return true;
	if (strcasecmp(step.words[0], "option") == 0)
		return read_option(scenario, &step);
	if (!when_parse_span(step.words[0], &step.at_us))
		return refuse(scenario, step.line,
		              "'%s' is not a time; write one as 250ms, 1.5s, 2m, 3h or 7d", step.words[0]);
	if (scenario->step_count > 0 && step.at_us < scenario->steps[scenario->step_count - 1].at_us)
		return refuse(scenario, step.line,
		              "%s is earlier than the line before; times count from the start",
		              step.words[0]);

	struct step *steps = reallocarray(scenario->steps, scenario->step_count + 1, sizeof(step));
	if (!steps)
		return refuse(scenario, step.line, "%s", strerror(ENOMEM));
	scenario->steps = steps;
	steps[scenario->step_count++] = step;
	return true;
}

static bool read_scenario(struct scenario *scenario)
{
	struct complaints complaints = { 0 };

	for (char *line; (line = text_file_next_line(&scenario->file));)
		if (line[0] && !(scenario->config_path[0] ? read_step : read_pack_line)(scenario, line))
			return false;
	if (scenario->step_count == 0)
		return refuse(scenario, 0, "there is no timed line, such as '5s expect charge_on true'");
	return afe_check_pack_config(&scenario->config, &complaints) || show(&complaints);
}

/* Returns with the expectation true, or else at the step's own time. */
static void await(const struct scenario *scenario, const struct step *step, struct rig *rig)
{
	uint64_t began_us = rig->world.now_us;

	while (rig->world.now_us < step->at_us && !rig->monitor.broken_rule) {
		struct action action = { .rig = rig, .words = step->words + 1, .count = step->count - 1 };
		uint64_t now_us = rig->world.now_us;

		if (action_expect(&action) == OUTCOME_HELD) {
			if (!scenario->options.quiet)
				printf("%s:%u: came true at %ss.\n", scenario->path, step->line,
				       fixed_rounded((int64_t)now_us, 6, 2).text);
			return;
		}
		rig_run_until(rig, min_u64(step->at_us,
		                           now_us + AWAIT_STEP_US + (now_us - began_us) / AWAIT_PARTS));
	}
}

/* A rehearsal does each step with no time passing, to find what is malformed before a long run starts. */
static enum outcome play(const struct scenario *scenario, struct rig *rig, bool rehearsal)
{
	const struct monitor *monitor = &rig->monitor;
	enum outcome worst = OUTCOME_HELD;

	for (const struct step *step = scenario->steps; step < scenario->steps + scenario->step_count;
	     step++) {
		struct action action = { .rig = rig, .words = step->words + 1, .count = step->count - 1 };

		if (!rehearsal && step->count > 1 && strcasecmp(step->words[1], "await") == 0)
			await(scenario, step, rig);
		else if (!rehearsal)
			rig_run_until(rig, step->at_us);
		if (!rehearsal && monitor->broken_rule)
			break;

		enum outcome outcome = action_do(&action);
		if (outcome == OUTCOME_MALFORMED || (outcome == OUTCOME_BROKE && !rehearsal)) {
			if (rehearsal)
				refuse(scenario, step->line, "%s", action.why);
			else
				refuse(scenario, step->line, "at %s: %s", step->words[0], action.why);
			worst = outcome > worst ? outcome : worst;
		}
	}
	if (rehearsal || !monitor->broken_rule)
		return worst;

	refuse(scenario, 0, "at %ss: safety rule %d broke: %s",
	       fixed_rounded((int64_t)monitor->broken_us, 6, 3).text, monitor->broken_rule, monitor->breach);
	return OUTCOME_BROKE;
}

static void write_recording(void *context, const struct recording *recording)
{
	struct scenario *scenario = context;
	char path[PATH_MAX] = "";

	text_append(path, sizeof(path), "%s/%u.json", scenario->options.record_in, ++scenario->recordings);
	int result = !recording->text                             ? -ENOMEM
	             : file_may_be_replaced(path, "\"trip_us\":") ? file_replace(path, recording->text, 0666)
	                                                          : -EEXIST;
	if (result < 0 && !scenario->recording_failed)
		scenario->recording_failed =
			!refuse(scenario, 0, "cannot write %s: %s", path, strerror(-result));
}

static enum outcome play_on_new_rig(struct scenario *scenario, bool rehearsal)
{
	struct rig *rig = rig_new(&scenario->config);
	enum outcome outcome = OUTCOME_MALFORMED;

	if (rig &&
	    (rehearsal || !scenario->options.record_in || rig_record(rig, write_recording, scenario) >= 0))
		outcome = play(scenario, rig, rehearsal);
	else
		refuse(scenario, 0, "%s", strerror(ENOMEM));
	rig_free(rig);
	return scenario->recording_failed ? OUTCOME_MALFORMED : outcome;
}

enum outcome scenario_play(const char *name, struct text_file file, struct scenario_options options)
{
	CLEANUP(scenario_free) struct scenario scenario = { name, options, .file = file };

	if (!read_scenario(&scenario) || play_on_new_rig(&scenario, true) != OUTCOME_HELD)
		return OUTCOME_MALFORMED;
	if (options.rehearse_only)
		return OUTCOME_HELD;

	enum outcome outcome = play_on_new_rig(&scenario, false);
	if (outcome == OUTCOME_HELD && !options.quiet)
		printf("%s: held for %s, with safety rules 1 to 6 and 9.\n", name,
		       scenario.steps[scenario.step_count - 1].words[0]);
	return outcome;
}

enum outcome scenario_run(const char *path, struct scenario_options options)
{
	struct text_file file;
	int result = text_file_read(path, &file);

	if (result >= 0)
		return scenario_play(path, file, options);
	fprintf(stderr, "%s: %s.\n", path, text_file_error(result));
	return OUTCOME_MALFORMED;
}
