/* Reading and writing the INI file. */
#include <ctype.h>
#include <dirent.h>
#include <fnmatch.h>
#include <ini.h>
#include <limits.h>
#include <string.h>

#include "lib/base/system.h"
#include "lib/base/text-file.h"
#include "lib/base/text-stream.h"
#include "lib/base/text.h"
#include "lib/config/options.h"

#define DROP_INS_MAX 64

struct reader {
	const char *name;
	struct text_file file;
	struct config *config;
	struct complaints *complaints;
	const char *line; /* the last that inih was given */
};

static struct origin here(const struct reader *reader)
{
	return (struct origin){ reader->name, reader->file.line };
}

static void complain_unknown(const char *section, const char *key, const char *value, struct origin origin,
                             struct complaints *complaints)
{
	const struct option_def *nearest = option_nearest(section, key);
	char cure[128] = "";

	if (nearest)
		text_append(cure, sizeof(cure), "Did you mean [%s] %s?", nearest->section, nearest->key);
	else
		text_append(cure, sizeof(cure), "Remove it, or see bmsd.conf(5).");

	if (!section[0])
		complain(complaints, origin, "%s = %s comes before any [section]. %s", key, value, cure);
	else
		complain(complaints, origin, "[%s] %s = %s: there is no such %s. %s", section, key, value,
		         option_section_exists(section) ? "key" : "section", cure);
}

static bool is_ascii(const char *text)
{
	while (*text && isascii((unsigned char)*text))
		text++;
	return !*text;
}

bool config_set(struct config *config, const char *section, const char *key, const char *value,
                struct origin origin, struct complaints *complaints)
{
	const struct option_def *def = option_find(section, key);
	char why[256] = "";

	if (!def) {
		complain_unknown(section, key, value, origin, complaints);
		return false;
	}
	config->is_rack |= def->scope == SCOPE_RACK && origin.line;
	config->origins[def - option_defs] = origin;
	config->parsed[def - option_defs] = option_parse(def, value, config, why, sizeof(why));
	if (!config->parsed[def - option_defs]) {
		complain(complaints, origin, "[%s] %s = %s %s%s", def->section, def->key, value, why,
		         def->type != OPTION_TEXT && !is_ascii(value)
		                 ? " It is not plain ASCII: retype its quotes or minus sign."
		                 : "");
		return false;
	}
	return true;
}

static char *unquote(char *text)
{
	size_t length = strlen(text);

	if (length < 2 || text[length - 1] != text[0] || !strchr("\"'", text[0]))
		return text;
	text[length - 1] = '\0';
	return text + 1;
}

/* Always tells inih to go on, so that one run names every mistake. */
static int take_setting(void *context, const char *raw_section, const char *key, const char *cut_value)
{
	struct reader *reader = context;
	char section_buffer[INI_MAX_LINE], value_buffer[INI_MAX_LINE];

	snprintf(section_buffer, sizeof(section_buffer), "%s", raw_section);

	/* inih looks for a comment a second time, and knows no quotes. */
	(void)cut_value;
	snprintf(value_buffer, sizeof(value_buffer), "%s", strpbrk(reader->line, "=:") + 1);
	const char *section = text_trim(section_buffer), *value = unquote(text_trim(value_buffer));

	const struct option_def *def = option_find(section, key);
	struct origin earlier = def ? reader->config->origins[def - option_defs] : (struct origin){ 0 };
	if (def && earlier.file == reader->name)
		complain(reader->complaints, here(reader),
		         "[%s] %s = %s is already set on line %u. Keep one of them.", def->section, def->key,
		         value, earlier.line);
	else
		config_set(reader->config, section, key, value, here(reader), reader->complaints);
	return 1;
}

static bool is_section_or_setting(const char *line)
{
	if (line[0] == '[')
		return strchr(line, ']') == line + strlen(line) - 1;
	return strpbrk(line, "=:") != NULL;
}

/* inih sees only clean lines, one for each of the file's: it would cut a long one in two unnoticed. */
static char *feed_line(char *buffer, int size, void *context)
{
	struct reader *reader = context;
	const char *line = reader->line = text_file_next_line(&reader->file);

	if (!line)
		return NULL;
	buffer[0] = '\0';
	if (strlen(line) >= (size_t)size)
		complain(reader->complaints, here(reader),
		         "'%.40s...' is too long. Keep a setting under %d characters.", line, size);
	else if (line[0] && !is_section_or_setting(line))
		complain(reader->complaints, here(reader),
		         "'%s' is neither [section] nor key = value. Begin a comment with '#'.", line);
	else
		snprintf(buffer, (size_t)size, "%s", line);
	return buffer;
}

/* Of the packs on one board, each has a name and a store of its own. It leaves the board on, unless its
 * cells supply that: then the owner must say. */
static void fill_in_for_id(struct config *config)
{
	if (!config->origins[option_at(config, config->pack.name)].line)
		snprintf(config->pack.name, sizeof(config->pack.name), "%s", config->id.text);
	if (!config->origins[option_at(config, config->store.directory)].line)
		snprintf(config->store.directory, CONFIG_TEXT_MAX, "%s",
		         pack_store_folder(config->id.text).text);
	if (!config->origins[option_at(config, &config->ship.power_off)].line)
		config->ship.power_off = config->pack.board_power == POWER_CELLS;
}

static void fill_in_defaults(struct config *config, struct complaints *complaints)
{
	for (size_t i = 0; i < option_count; i++) {
		const struct option_def *def = &option_defs[i];
		struct origin nowhere = { config->path, 0 };

		if (config->origins[i].line && !option_applies(def, config))
			complain(
				complaints, config->origins[i],
				"[%s] %s is for a pack, and this file has [rack] or a [member-N]. Keep one or the other.",
				def->section, def->key);
		if (config->origins[i].line)
			continue;
		if (def->lfp_fallback && config->pack.chemistry == CHEMISTRY_LFP)
			config_set(config, def->section, def->key, def->lfp_fallback, nowhere, complaints);
		else if (def->chain_fallback && config->afe.chip == AFE_BQ79606A)
			config_set(config, def->section, def->key, def->chain_fallback, nowhere, complaints);
		else if (def->fallback)
			config_set(config, def->section, def->key, def->fallback, nowhere, complaints);
		else if (option_applies(def, config))
			complain(complaints, nowhere,
			         "[%s] %s is missing. Add it, or start from a shipped profile.", def->section,
			         def->key);
	}
	if (!pack_is_default(config->id.text))
		fill_in_for_id(config);
}

/* Takes over the file. */
static void parse(const char *name, struct text_file file, struct config *config,
                  struct complaints *complaints)
{
	struct reader reader = { name, file, config, complaints, NULL };
	int bad_line = ini_parse_stream(feed_line, &reader, take_setting, &reader);

	text_file_free(&reader.file);
	if (bad_line != 0)
		complain(complaints, (struct origin){ name, bad_line > 0 ? (unsigned)bad_line : 0 },
		         "this cannot be read as INI. Write [section] or key = value.");
}

static void parse_file(const char *path, struct config *config, struct complaints *complaints)
{
	struct text_file file;
	int result = text_file_read(path, &file);

	if (result < 0)
		complain(complaints, (struct origin){ path, 0 }, "%s.", text_file_error(result));
	else
		parse(path, file, config, complaints);
}

/* Configurations are copied freely, and their origins with them, so each name is kept until the program ends.
 */
static const char *kept_name(const char *folder, const char *name)
{
	static struct kept_name {
		struct kept_name *next;
		char text[];
	} * names;
	size_t size = strlen(folder) + strlen(name) + 2;
	struct kept_name *fresh = malloc(sizeof(*fresh) + size);

	if (!fresh)
		return NULL;
	snprintf(fresh->text, size, "%s/%s", folder, name);
	for (const struct kept_name *each = names; each; each = each->next) {
		if (strcmp(each->text, fresh->text) == 0) {
			free(fresh);
			return each->text;
		}
	}
	fresh->next = names;
	names = fresh;
	return fresh->text;
}

static bool is_named(const char *name, const char *pattern)
{
	return fnmatch(pattern, name, FNM_PERIOD | FNM_CASEFOLD) == 0;
}

static int is_drop_in(const struct dirent *entry)
{
	return is_named(entry->d_name, "*.conf") || is_named(entry->d_name, "*.conf.txt");
}

static void parse_drop_ins(struct config *config, struct complaints *complaints)
{
	struct origin origin = { config->path, 0 };
	struct dirent **entries = NULL;
	char folder[PATH_MAX] = "";

	text_append(folder, sizeof(folder), "%s.d", config->path);
	int count = scandir(folder, &entries, is_drop_in, alphasort);
	if (count < 0 && errno != ENOENT)
		complain(complaints, origin, "its drop-ins in %s cannot be read: %s.", folder,
		         strerror(errno));
	if (count > DROP_INS_MAX)
		complain(complaints, origin, "%s has more than %d drop-ins.", folder, DROP_INS_MAX);

	for (int i = 0; i < count; free(entries[i++])) {
		const char *path = count <= DROP_INS_MAX ? kept_name(folder, entries[i]->d_name) : NULL;

		if (path && is_named(entries[i]->d_name, "*.txt"))
			complain(complaints, (struct origin){ path, 0 },
			         "a drop-in's name ends in .conf. Rename it, or move it away.");
		else if (path)
			parse_file(path, config, complaints);
		else if (count <= DROP_INS_MAX)
			complain(complaints, origin, "%s.", strerror(ENOMEM));
	}
	free(entries);
}

/* A misspelt key would be named a second time, as missing. */
static bool conclude(struct config *config, struct complaints *complaints, unsigned complaints_before)
{
	if (complaints->count == complaints_before)
		fill_in_defaults(config, complaints);
	return complaints->count == complaints_before;
}

bool config_read(const char *path, struct config *ret, struct complaints *complaints)
{
	return config_read_as(NULL, path, ret, complaints);
}

bool config_read_as(const struct pack_id *id, const char *path, struct config *ret,
                    struct complaints *complaints)
{
	unsigned complaints_before = complaints->count;

	*ret = (struct config){ .path = path };
	if (id)
		ret->id = *id;
	else
		pack_of_config_path(path, &ret->id);
	parse_file(path, ret, complaints);
	parse_drop_ins(ret, complaints);
	return conclude(ret, complaints, complaints_before);
}

bool config_parse(const char *text, const char *name, struct config *ret, struct complaints *complaints)
{
	unsigned complaints_before = complaints->count;
	char *copy = strdup(text);

	*ret = (struct config){ .path = name, .id = { PACK_DEFAULT } };
	if (copy)
		parse(name, (struct text_file){ .text = copy, .next = copy }, ret, complaints);
	return conclude(ret, complaints, complaints_before);
}

static bool is_of_absent_member(const struct option_def *def, const struct config *config)
{
	size_t member = (def->offset - offsetof(struct config, members)) / sizeof(config->members[0]);

	return member < MEMBERS_MAX && !config->members[member].name[0];
}

void config_write(const struct config *config, FILE *stream)
{
	const char *section = "";

	for (const struct option_def *def = option_defs; def < option_defs + option_count; def++) {
		if (!option_applies(def, config) || is_of_absent_member(def, config))
			continue;

		struct option_text value = option_format(def, config);
		const char *quote = strpbrk(value.text, " #;'") ? "\"" : "";

		if (strcmp(section, def->section) != 0)
			fprintf(stream, "\n[%s]\n", def->section);
		section = def->section;
		fprintf(stream, "%s =%s%s%s%s\n", def->key, value.text[0] ? " " : "", quote, value.text,
		        quote);
	}
}

char *config_to_text(const struct config *config)
{
	struct text_stream stream;

	if (!text_stream_open(&stream))
		return NULL;
	config_write(config, stream.file);
	return text_stream_close(&stream);
}
