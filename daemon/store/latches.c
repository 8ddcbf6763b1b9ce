#include "daemon/store/latches.h"

#include <inttypes.h>
#include <stdio.h>

#include "daemon/store/database.h"
#include "daemon/store/files.h"
#include "lib/base/system.h"
#include "lib/base/text.h"

#define HEADING "bmsd-latches"
#define FORMAT 1
#define WORDS_MAX 4

/* The last line is FNV-1a of all before it, in every format. */
struct seal {
	char text[sizeof("end 12345678\n")];
};

static struct seal seal_of(const char *text, size_t length)
{
	uint32_t hash = 2166136261U;
	struct seal seal;

	for (size_t i = 0; i < length; i++)
		hash = (hash ^ (unsigned char)text[i]) * 16777619U;
	snprintf(seal.text, sizeof(seal.text), "end %08" PRIx32 "\n", hash);
	return seal;
}

void latches_format(const struct latches *latches, char text[LATCHES_TEXT_MAX])
{
	const struct kept *kept = &latches->kept;

	snprintf(text, LATCHES_TEXT_MAX, HEADING " %d\nserial %" PRIu64 "\n", FORMAT, latches->serial);
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		if (kept->latches[fault].latched)
			text_append(text, LATCHES_TEXT_MAX, "latch %s %d %d\n", fault_defs[fault].name,
			            kept->latches[fault].channel, kept->latches[fault].value);
	for (enum path path = 0; path < PATH_COUNT; path++)
		if (kept->held & BIT(path))
			text_append(text, LATCHES_TEXT_MAX, "hold %s%s\n", path_names[path],
			            kept->held_remotely & BIT(path) ? " remote" : "");
	if (kept->barred)
		text_append(text, LATCHES_TEXT_MAX, "barred\n");
	if (kept->awaits_recharge)
		text_append(text, LATCHES_TEXT_MAX, "empty\n");
	if (kept->cooling)
		text_append(text, LATCHES_TEXT_MAX, "cooling\n");
	if (kept->shipped)
		text_append(text, LATCHES_TEXT_MAX, "shipped\n");
	text_append(text, LATCHES_TEXT_MAX, "%s", seal_of(text, strlen(text)).text);
}

static bool parse_number(const char *text, int64_t min, int64_t max, int32_t *ret)
{
	int64_t number;

	if (text_to_fixed(text, 0, &number) < 0 || number < min || number > max)
		return false;
	*ret = (int32_t)number;
	return true;
}

static bool parse_flag(const char *word, struct kept *kept)
{
	if (strcmp(word, "barred") == 0)
		kept->barred = PATHS_DISCHARGE;
	else if (strcmp(word, "empty") == 0)
		kept->awaits_recharge = true;
	else if (strcmp(word, "cooling") == 0)
		kept->cooling = true;
	else if (strcmp(word, "shipped") == 0)
		kept->shipped = true;
	else
		return false;
	return true;
}

static bool parse_line(char *line, struct latches *latches)
{
	struct kept *kept = &latches->kept;
	int64_t serial;
	const char *words[WORDS_MAX + 1] = { "", "", "", "", "" };
	size_t count = 0;
	int32_t format;

	while (line && count <= WORDS_MAX)
		words[count++] = strsep(&line, " ");

	int path = text_find(path_names, words[1]), fault = fault_from_name(words[1]);
	if (count == 4 && strcmp(words[0], "latch") == 0 && fault >= 0) {
		kept->latches[fault].latched = true;
		return parse_number(words[2], 0, CELLS_MAX, &kept->latches[fault].channel) &&
		       parse_number(words[3], -INT32_MAX, INT32_MAX, &kept->latches[fault].value);
	}
	bool remote = count == 3 && strcmp(words[2], "remote") == 0;
	if ((count == 2 || remote) && strcmp(words[0], "hold") == 0 && path >= 0) {
		kept->held |= BIT(path);
		kept->held_remotely |= remote ? BIT(path) : 0;
		return true;
	}
	if (count == 2 && strcmp(words[0], "serial") == 0 && text_to_fixed(words[1], 0, &serial) >= 0 &&
	    serial >= 0) {
		latches->serial = (uint64_t)serial;
		return true;
	}
	if (count == 1)
		return parse_flag(words[0], kept);
	return count == 2 && strcmp(words[0], HEADING) == 0 &&
	       parse_number(words[1], FORMAT, FORMAT, &format);
}

int latches_parse(const char *text, struct latches *ret)
{
	size_t length = strlen(text), seal_length = sizeof(struct seal) - 1;
	char body[LATCHES_TEXT_MAX], *rest;
	struct latches latches = { 0 };

	if (length <= seal_length || length >= sizeof(body) ||
	    strcmp(text + length - seal_length, seal_of(text, length - seal_length).text) != 0)
		return -EBADMSG;
	snprintf(body, sizeof(body), "%.*s", (int)(length - seal_length), text);

	/* It is as it was written, so a line that is not understood is a later version's, and may be a latch.
	 */
	for (char *line = strtok_r(body, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
		if (!parse_line(line, &latches))
			return -ENOTSUP;
	*ret = latches;
	return 0;
}

static int load(struct store_path path, struct latches *ret)
{
	char text[LATCHES_TEXT_MAX];
	int result = file_load(path.text, text, sizeof(text));

	return result < 0 ? result : latches_parse(text, ret);
}

int latches_load_copy(const char *folder, struct latches *ret)
{
	return folder ? load(store_path(folder, LATCHES_FILE), ret) : -ENOENT;
}

/* The very first save writes the spare before there is any file, and may have been cut short. */
static bool has_used_spare(const char *folder)
{
	struct latches spare;

	return load(store_path(folder, LATCHES_FILE FILE_SPARE), &spare) >= 0 && spare.serial > 1;
}

enum latches_file latches_load(const char *folder, const char *runtime, struct latches *ret)
{
	char text[LATCHES_TEXT_MAX];
	struct latches copy;

	*ret = (struct latches){ 0 };
	int result = latches_load_copy(folder, ret);
	enum latches_file file = result >= 0                               ? LATCHES_SOUND
	                         : result == -ENOENT || result == -ENOTDIR ? LATCHES_MISSING
	                         : result == -ENOTSUP                      ? LATCHES_NEWER
	                                                                   : LATCHES_CORRUPT;

	bool has_copy = latches_load_copy(runtime, &copy) >= 0;
	if (has_copy && copy.serial >= ret->serial)
		*ret = copy;
	if (has_copy || file == LATCHES_SOUND)
		return file;

	result = file == LATCHES_NEWER ? -ENOTSUP : database_peek(folder, STATE_LATCHES, text, sizeof(text));
	if (result == -ENOENT && file == LATCHES_MISSING && !has_used_spare(folder))
		return LATCHES_SOUND;
	if (result < 0 || latches_parse(text, ret) < 0)
		ret->kept.latches[FAULT_LATCHES_LOST].latched = true;
	return file;
}

int latches_save(const char *folder, const struct latches *latches, enum latches_file *file)
{
	struct store_path path = store_path(folder, LATCHES_FILE);
	char text[LATCHES_TEXT_MAX];

	if (*file == LATCHES_NEWER)
		return -ENOTSUP;

	/* A second name, so that the file is never missing, which could pass for a new store. */
	if (*file == LATCHES_CORRUPT && link(path.text, file_aside_name(path.text).text) < 0 &&
	    errno != ENOENT && rename(path.text, file_aside_name(path.text).text) < 0)
		return -errno;
	*file = LATCHES_SOUND;
	latches_format(latches, text);
	return file_save(path.text, text);
}

void latches_leave_copy(const char *runtime, const struct latches *latches)
{
	char text[LATCHES_TEXT_MAX];

	latches_format(latches, text);
	if (runtime && file_save(store_path(runtime, LATCHES_FILE).text, text) < 0)
		unlink(store_path(runtime, LATCHES_FILE).text);
}
