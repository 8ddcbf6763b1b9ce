/* seal and unseal, and where the keys come from. No key is ever printed here. */
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "ctl/gauge/chip.h"
#include "lib/base/text-file.h"

#define KEY_DIGITS 8

static bool parse_key(struct wish *wish, const struct parameter *key, char *text)
{
	text = text_trim(text);
	return strlen(text) == KEY_DIGITS + (strncasecmp(text, "0x", 2) == 0 ? 2 : 0) &&
	       !wish_parse(wish, key, text);
}

bool key_type_new(struct job *job, const struct parameter *key, struct wish *wish)
{
	char text[64], again[64];

	if (!job_read_secret(job, key->name, text, sizeof(text)))
		return false;
	if (isatty(STDIN_FILENO) && !job_read_secret(job, "Once more", again, sizeof(again)))
		return false;
	if (isatty(STDIN_FILENO) && strcmp(text, again) != 0)
		return job_refuse(job, "the two differ.");
	return parse_key(wish, key, text) ||
	       job_refuse(job, "%s is not eight hexadecimal digits.", key->name);
}

static bool take_key(struct job *job, const char *source, char *text, enum access level)
{
	const struct parameter *key =
		parameter(level == ACCESS_FULL ? "Unsealed to Full" : "Sealed to Unsealed");
	struct wish wish = { 0 };

	if (!parse_key(&wish, key, text))
		return job_refuse(job, "%s: the %s key is not eight hexadecimal digits.", source,
		                  level == ACCESS_FULL ? "second" : "first");
	job->keys.to[level] = (uint32_t)value_get(&wish.image, key);
	return gauge_key_is_safe(job->keys.to[level]) ||
	       job_refuse(job, "%s: the gauge would take half of that key for a command, so it is not sent.",
	                  source);
}

static bool take_keys(struct job *job, const char *source, char *text)
{
	enum access level = ACCESS_SEALED;
	char *rest;

	for (char *word = strtok_r(text, " \t\r\n,", &rest); word; word = strtok_r(NULL, " \t\r\n,", &rest)) {
		if (level == ACCESS_FULL)
			return job_refuse(job, "%s has more than two keys.", source);
		if (!take_key(job, source, word, ++level))
			return false;
	}
	return level > ACCESS_SEALED || job_refuse(job, "%s has no key.", source);
}

bool keys_read(struct job *job, const char *path)
{
	CLEANUP(text_file_free) struct text_file file = { 0 };
	char text[256] = "";

	if (strcmp(path, "-") == 0)
		return job_read_secret(job, "The unseal key, and after a space that for full access", text,
		                       sizeof(text)) &&
		       take_keys(job, "standard input", text);

	/* The name is not repeated: it may be a key that was typed in the wrong place. */
	int result = text_file_read(path, &file);
	if (result < 0)
		return job_refuse(job, "cannot read the file of --keys: %s. It takes a file's name, or '-'.",
		                  text_file_error(result));
	for (char *line; (line = text_file_next_line(&file));)
		text_append(text, sizeof(text), "%s ", line);
	return take_keys(job, path, text);
}

static uint32_t wished_key(const struct wish *wish, const char *name)
{
	return wish->kinds[parameter(name)->index] ? (uint32_t)stored(&wish->image, name) : 0;
}

void keys_expect(struct job *job, const struct wish *wish)
{
	job->other_keys.to[ACCESS_UNSEALED] = wished_key(wish, "Sealed to Unsealed");
	job->other_keys.to[ACCESS_FULL] = wished_key(wish, "Unsealed to Full");
}

bool gauge_unseal(struct job *job)
{
	if (!chip_open(job, ACCESS_UNSEALED))
		return false;
	job->reseal = false;
	return puts("The gauge is unsealed. If it has ever been sealed, a power cut seals it again.") >= 0;
}

bool gauge_seal(struct job *job)
{
	if (!keep_is_clear(job) || !chip_open(job, ACCESS_SEALED))
		return false;
	if (job->access == ACCESS_SEALED)
		return puts("The gauge is sealed already.") >= 0;

	/* Only with full access can it be seen whether the way back is known. */
	if (!chip_read_image(job))
		return false;
	if (job->image_has_keys && stored(&job->image, "Sealed to Unsealed") != job->keys.to[ACCESS_UNSEALED])
		return job_fail(
			job,
			"the gauge's unseal key is not the one at hand. Show that you have it, with --keys.");
	if (job->dry_run)
		return puts("The gauge was not sealed, as this is a dry run.") >= 0;
	if (!job_confirm(
		    job,
		    "From now on the gauge comes back sealed after every reset, and only its key opens it.") ||
	    !keep_backup(job))
		return false;
	job->reseal = true;
	return chip_close(job) && puts("The gauge is sealed.") >= 0;
}
