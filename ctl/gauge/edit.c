/* The verbs that take values from the user: set, diff and import; and the end of a change that was cut short.
 */
#include <errno.h>
#include <string.h>

#include "ctl/gauge/chip.h"

static bool open_for(struct job *job, const struct wish *wish)
{
	return chip_open(job, wish_has_keys(wish) ? ACCESS_FULL : ACCESS_UNSEALED) && chip_read_image(job);
}

static bool take_pair(struct job *job, const char *name, const char *value, struct wish *wish)
{
	const struct parameter *chosen = parameter_typed(job, name);

	if (!chosen)
		return false;
	if (wish->kinds[chosen->index])
		return job_refuse(job, "%s is given twice.", chosen->name);
	if (parameter_is_key(chosen) && strcmp(value, "-") != 0)
		return job_refuse(
			job, "a key does not belong on a command line. Give '-', and type it or pipe it in.");
	if (parameter_is_key(chosen))
		return key_type_new(job, chosen, wish);

	const char *wrong = wish_parse(wish, chosen, value);
	return !wrong || job_refuse(job, "%s: '%s' %s.", chosen->name, value, wrong);
}

bool gauge_set(struct job *job)
{
	struct wish wish = { 0 };

	if (job->word_count % 2)
		return job_refuse(
			job,
			"'set' takes a name and a value. Quote a name that has spaces, or write it as design-capacity.");
	for (int i = 0; i < job->word_count; i += 2)
		if (!take_pair(job, job->words[i], job->words[i + 1], &wish))
			return false;
	return keep_is_clear(job) && open_for(job, &wish) && change_make(job, &wish, NULL);
}

static bool load(struct job *job, const char *path, struct gg_file *ret)
{
	FILE *stream = fopen(path, "re");
	char why[512] = "";

	if (!stream)
		return job_refuse(job, "cannot read %s: %s.", path, strerror(errno));
	bool sound = gg_read(stream, ret, why, sizeof(why));
	fclose(stream);
	return sound || job_refuse(job, "%s:%s.", path, why);
}

static bool is_calibration(const struct parameter *each)
{
	return each->subclass == SUBCLASS_CALIBRATION || each == parameter(THRESHOLD);
}

static bool load_chosen(struct job *job, struct gg_file *ret)
{
	if (!load(job, job->words[0], ret))
		return false;
	if (wish_has_keys(&ret->wish) && !job->with_keys)
		puts("The file's keys are left out; --with-keys takes them too.");
	if (ret->count < PARAMETER_COUNT - KEY_COUNT)
		printf("The file has %u of the %u parameters.\n", ret->count, PARAMETER_COUNT);
	for (unsigned i = 0; i < PARAMETER_COUNT; i++)
		if ((parameter_is_key(parameter_at(i)) && !job->with_keys) ||
		    (is_calibration(parameter_at(i)) && job->keep_calibration))
			ret->wish.kinds[i] = WISH_NONE;
	return true;
}

bool gauge_diff(struct job *job)
{
	struct gg_file file = { 0 };

	if (!load_chosen(job, &file) || !open_for(job, &file.wish))
		return false;

	unsigned count = change_show(&job->image, &file.wish);
	if (count)
		printf("%u differ%s: the gauge's value is on the left.\n", count, count == 1 ? "s" : "");
	else
		puts("The gauge and the file agree.");
	return count == 0;
}

/* Only IT_ENABLE turns Impedance Track on, and nothing turns it off. Returns whether the file's was on, and
 * ours is not. */
static bool leave_enabling(const struct job *job, struct wish *wish)
{
	const struct parameter *status = parameter("Update Status");
	unsigned ours = (unsigned)value_get(&job->image, status),
		 theirs = (unsigned)value_get(&wish->image, status);

	if (!wish->kinds[status->index] || theirs > status->max)
		return false;
	if (theirs & ~ours & LEARNING_ENABLED)
		theirs &= ~LEARNED_QMAX;
	wish_set(wish, status, (theirs & ~LEARNING_ENABLED) | (ours & LEARNING_ENABLED));
	return theirs & LEARNED_ALL && !(ours & LEARNING_ENABLED);
}

bool gauge_import(struct job *job)
{
	struct gg_file file = { 0 };

	if (!load_chosen(job, &file) || !keep_is_clear(job) || !open_for(job, &file.wish))
		return false;

	bool to_be_enabled = leave_enabling(job, &file.wish);
	bool calibration = wish_changes(&file.wish, parameter("Voltage Divider"), &job->image) ||
	                   wish_changes(&file.wish, parameter("CC Gain"), &job->image);
	if (!change_make(job, &file.wish, job->words[0]))
		return false;
	if (calibration && !job->dry_run)
		puts("The calibration is the file's. If that is another board's, calibrate this one.");
	if (to_be_enabled && !job->dry_run)
		puts("The file has no chemistry tables. If this gauge has the right ones, 'bmsctl gauge learn' puts it in service.");
	return true;
}

bool gauge_resume(struct job *job)
{
	struct gg_file file = { 0 };
	bool left;

	if (keep_has(UNFINISHED_IMAGE))
		return flash_resume(job);
	if (!keep_has(UNFINISHED_CHANGE))
		return puts("Nothing is unfinished.") >= 0;
	if (!load(job, keep_path(UNFINISHED_CHANGE).text, &file))
		return false;

	keys_expect(job, &file.wish);
	if (!open_for(job, &file.wish))
		return false;
	if (job->dry_run)
		return printf("%u are still to be written.\n", change_show(&job->image, &file.wish)) >= 0;

	/* A reset may have sealed it since. */
	job->reseal = file.sealed;
	if (!chip_set_calibration_mode(job, false, &left) || !chip_read_image(job))
		return false;
	change_show(&job->image, &file.wish);
	if ((wish_has_keys(&file.wish) &&
	     !job_confirm(job, "This sets the keys of the gauge that is here now.")) ||
	    !keep_backup(job) || !change_carry_out(job, &file.wish))
		return false;
	return puts(file.offsets
	                    ? "The gauge is in order again. Run 'bmsctl gauge calibrate offsets' once more."
	                    : "The change is finished.") >= 0;
}

bool gauge_abandon(struct job *job)
{
	if (!keep_has_unfinished())
		return puts("Nothing is unfinished.") >= 0;
	if (!job_confirm(job, "The gauge that it was for stays half written."))
		return false;
	keep_drop(UNFINISHED_CHANGE);
	keep_drop(UNFINISHED_IMAGE);
	return puts("It is forgotten. The backups are kept.") >= 0;
}
