/* The verbs that change nothing: info, get and export. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "ctl/gauge/chip.h"
#include "lib/base/replace.h"
#include "lib/status/json.h"
#include "lib/status/units.h"

#define SUGGESTIONS_MAX 5

static const char *const access_names[] = { "sealed", "unsealed", "full access" };

static bool print_object(json_t *object)
{
	json_dumpf(object, stdout, JSON_INDENT(2) | JSON_SHORT_REALS);
	json_decref(object);
	return putchar('\n') != EOF;
}

static const char *learning_words(unsigned update_status)
{
	if (!(update_status & LEARNING_ENABLED))
		return update_status & LEARNED_ALL ? "learned, with Impedance Track still off" : "not begun";
	return update_status & LEARNED_ALL    ? "done"
	       : update_status & LEARNED_QMAX ? "the capacity is learned, and not yet the resistances"
	                                      : "begun";
}

bool gauge_info(struct job *job)
{
	unsigned hardware, chemistry, resets;
	struct gauge_readings now;

	if (!chip_open(job, ACCESS_SEALED) || !chip_ask(job, SUBCOMMAND_HARDWARE, &hardware) ||
	    !chip_ask(job, SUBCOMMAND_CHEM_ID, &chemistry) ||
	    !chip_ask(job, SUBCOMMAND_RESET_DATA, &resets) || !chip_measure(job, &now))
		return false;

	bool unfinished = keep_has_unfinished();
	if (job->json)
		return print_object(json_pack(
			"{ss ss si si si ss si si si sf si si sb}", "device", "bq34z100-G1", "firmware",
			"0.16", "hardware", hardware, "chemistry_id", chemistry, "resets", resets, "access",
			access_names[job->access], "update_status", now.update_status, "voltage_mv", now.mv,
			"current_ma", now.ma, "temperature_c", now.decidegrees / 10.0, "soc_percent",
			now.percent, "max_error_percent", now.max_error_percent, "unfinished", unfinished));

	printf("bq34z100-G1, firmware 0.16, hardware %04x: %s\n", hardware, access_names[job->access]);
	print_row("Chemistry", "ID %04x. Its tables come only with an image: see 'bmsctl gauge flash'.",
	          chemistry);
	print_row("Reads", "%d mV, %d mA, %s, before any scale", now.mv, now.ma,
	          in_celsius(now.decidegrees * 100).text);
	print_row("Charge", "%u %% ± %u", now.percent, now.max_error_percent);
	print_row("Learning", "%s (Update Status %02x)", learning_words(now.update_status),
	          now.update_status);
	print_row("Resets", "%u", resets);
	if (unfinished)
		print_row("Unfinished", "A change was cut short: see 'bmsctl gauge resume'.");
	return true;
}

/* A name may have its subclass and a slash in front. */
static unsigned find_typed(const char *typed, const struct parameter **ret)
{
	const char *slash = strchr(typed, '/');
	char subclass[64] = "";

	if (!slash)
		return parameter_find(NULL, typed, ret);
	text_append(subclass, sizeof(subclass), "%.*s", (int)(slash - typed), typed);
	return parameter_find(subclass, slash + 1, ret);
}

static bool is_like(const struct parameter *parameter, const char *typed)
{
	return name_contains(parameter->name, typed) || names_match(parameter->subclass_name, typed);
}

const struct parameter *parameter_typed(struct job *job, const char *name)
{
	const struct parameter *found = NULL;
	char others[256] = "";
	unsigned count = find_typed(name, &found), suggested = 0;

	if (count == 1)
		return found;
	for (unsigned i = 0; i < PARAMETER_COUNT && suggested < SUGGESTIONS_MAX; i++) {
		const struct parameter *each = parameter_at(i);

		if (is_like(each, name))
			text_append(others, sizeof(others), "%s'%s%s%s'", suggested++ ? ", " : " Try ",
			            count ? each->subclass_name : "", count ? "/" : "", each->name);
	}
	job_refuse(job, "there is %s parameter '%s'.%s.", count ? "more than one" : "no", name,
	           suggested ? others : " 'bmsctl gauge get' lists them");
	return NULL;
}

static bool choose(struct job *job, const char *typed, bool *chosen)
{
	const struct parameter *found;
	bool exact = find_typed(typed, &found) == 1, any = exact;

	if (exact)
		chosen[found->index] = true;
	for (unsigned i = 0; i < PARAMETER_COUNT && !exact; i++) {
		chosen[i] |= is_like(parameter_at(i), typed);
		any |= is_like(parameter_at(i), typed);
	}
	return any || parameter_typed(job, typed);
}

static json_t *row_of(const struct parameter *each, const char *text)
{
	bool is_number = each->type != TYPE_HEX && each->type != TYPE_TEXT && each->type != TYPE_DATE;

	return json_pack("{ss ss ss so ss}", "class", each->class_name, "subclass", each->subclass_name,
	                 "name", each->name, "value",
	                 !text                 ? json_null()
	                 : !is_number          ? json_string(text)
	                 : strpbrk(text, ".e") ? json_real(strtod(text, NULL))
	                                       : json_integer(strtoll(text, NULL, 10)),
	                 "unit", each->unit);
}

static bool read_all(struct job *job)
{
	return chip_open(job, job->with_keys ? ACCESS_FULL : ACCESS_UNSEALED) && chip_read_image(job);
}

bool gauge_get(struct job *job)
{
	bool chosen[PARAMETER_COUNT] = { false };
	unsigned heading = 0;

	for (int i = 0; i < job->word_count; i++)
		if (!choose(job, job->words[i], chosen))
			return false;
	if (!read_all(job))
		return false;

	json_t *rows = job->json ? json_array() : NULL;
	for (unsigned i = 0; i < PARAMETER_COUNT; i++) {
		const struct parameter *each = parameter_at(i);
		struct number_text value = value_text(&job->image, each, false);
		bool hidden = parameter_is_key(each) && !job->with_keys;

		if (job->word_count && !chosen[i])
			continue;
		if (job->json) {
			json_array_append_new(rows, row_of(each, hidden ? NULL : value.text));
			continue;
		}
		if (each->subclass != heading)
			printf("%s: %s\n", each->class_name, each->subclass_name);
		heading = each->subclass;
		printf("  %-31s %11s%s%s\n", each->name, hidden ? "(hidden)" : value.text,
		       each->unit[0] ? " " : "", each->unit);
	}
	return !job->json || print_object(rows);
}

bool gauge_export(struct job *job)
{
	const char *path = job->word_count && strcmp(job->words[0], "-") != 0 ? job->words[0] : NULL;

	if (path && !file_may_be_replaced(path, GG_TITLE))
		return job_refuse(job, "%s is there already, and is not a .gg.csv. Choose another name.",
		                  path);
	if (!read_all(job))
		return false;

	struct gg_file file = parameters_of(&job->image, job->with_keys);
	if (!path) {
		gg_write(stdout, &file, false);
		return true;
	}
	if (!save_parameters(job, path, &file, false))
		return false;
	fprintf(stderr,
	        "%s has every parameter%s. It lacks the chemistry's tables, so it is no golden image.\n",
	        path, job->with_keys ? "" : " but the keys");
	return true;
}
