/* The parameters as they were before each change, and what a change that was cut short still has to do. */
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

#include "ctl/gauge/job.h"
#include "lib/base/replace.h"
#include "lib/base/system.h"
#include "lib/base/text-stream.h"

struct kept_path keep_path(const char *name)
{
	const char *state = getenv("XDG_STATE_HOME"), *home = getenv("HOME");
	struct kept_path path = { "" };

	if (state && state[0] == '/')
		text_append(path.text, sizeof(path.text), "%s/bmsd/gauge", state);
	else
		text_append(path.text, sizeof(path.text), "%s/.local/state/bmsd/gauge", home ? home : ".");

	/* What is unfinished on one pack's gauge must never be resumed on another's. */
	if (!pack_is_default(pack_chosen()->text))
		text_append(path.text, sizeof(path.text), "-%s", pack_chosen()->text);
	text_append(path.text, sizeof(path.text), "/%s", name);
	return path;
}

bool keep_has(const char *name)
{
	return access(keep_path(name).text, F_OK) == 0;
}

bool keep_has_unfinished(void)
{
	return keep_has(UNFINISHED_CHANGE) || keep_has(UNFINISHED_IMAGE);
}

void keep_drop(const char *name)
{
	if (unlink(keep_path(name).text) == 0)
		sync_folder_of(keep_path(name).text);
}

static bool save(struct job *job, const char *path, const char *text, bool secret)
{
	int result = text ? file_replace(path, text, secret ? 0600 : 0666) : -ENOMEM;

	return result >= 0 || job_fail(job, "cannot write %s: %s.", path, strerror(-result));
}

/* If one cannot be made, the write that follows says so. */
static void make_folders(void)
{
	struct kept_path path = keep_path("");

	for (char *slash = strchr(path.text + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
		*slash = '\0';
		if (mkdir(path.text, 0700) == 0)
			sync_folder_of(path.text);
		*slash = '/';
	}
}

bool keep_text(struct job *job, const char *name, const char *text)
{
	make_folders();
	return save(job, keep_path(name).text, text, true);
}

bool save_parameters(struct job *job, const char *path, const struct gg_file *file, bool exact)
{
	CLEANUP(memory_free) char *text = NULL;
	struct text_stream stream;

	if (text_stream_open(&stream)) {
		gg_write(stream.file, file, exact);
		text = text_stream_close(&stream);
	}
	return save(job, path, text, wish_has_keys(&file->wish));
}

struct gg_file parameters_of(const struct image *image, bool with_keys)
{
	struct gg_file file = { 0 };

	for (unsigned i = 0; i < PARAMETER_COUNT; i++)
		if (with_keys || !parameter_is_key(parameter_at(i)))
			wish_copy(&file.wish, parameter_at(i), image);
	return file;
}

bool keep_change(struct job *job, const struct wish *wish, bool offsets)
{
	make_folders();
	return save_parameters(job, keep_path(UNFINISHED_CHANGE).text,
	                       &(struct gg_file){ *wish, .sealed = job->reseal, .offsets = offsets }, true);
}

static bool keep_parameters(struct job *job, const char *words)
{
	struct gg_file file = parameters_of(&job->image, job->image_has_keys);
	char stamp[32], name[64];
	struct tm parts;

	strftime(stamp, sizeof(stamp), "%Y%m%dT%H%M%SZ", gmtime_r(&(time_t){ time(NULL) }, &parts));
	for (unsigned number = 1; number == 1 || keep_has(name); number++)
		snprintf(name, sizeof(name), "%s-%u.gg.csv", stamp, number);
	make_folders();
	if (!save_parameters(job, keep_path(name).text, &file, true))
		return false;
	fprintf(job->json ? stderr : stdout, "%s in %s\n", words, keep_path(name).text);
	return true;
}

bool keep_backup(struct job *job)
{
	return keep_parameters(job, "The parameters as they were are");
}

bool keep_new_keys(struct job *job)
{
	return keep_parameters(job, "The new keys are");
}

bool keep_is_clear(struct job *job)
{
	return !keep_has_unfinished() ||
	       job_fail(
		       job,
		       "an earlier change was cut short. 'bmsctl gauge resume' finishes it. If this is another "
		       "gauge, 'bmsctl gauge abandon' forgets it.");
}
