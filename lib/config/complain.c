/* Saying where a configuration is wrong. */
#include <ctype.h>
#include <string.h>

#include "lib/base/text.h"
#include "lib/config/options.h"

#define COMPLAINTS_SHOWN 8

void complain(struct complaints *complaints, struct origin origin, const char *format, ...)
{
	char line[480] = "";
	va_list arguments;

	if (++complaints->count > COMPLAINTS_SHOWN) {
		if (complaints->count == COMPLAINTS_SHOWN + 1)
			text_append(complaints->text, sizeof(complaints->text), "%s: and more.\n",
			            origin.file);
		return;
	}

	if (origin.line)
		text_append(line, sizeof(line), "%s:%u: ", origin.file, origin.line);
	else
		text_append(line, sizeof(line), "%s: ", origin.file);
	va_start(arguments, format);
	text_append_va(line, sizeof(line), format, arguments);
	va_end(arguments);

	/* The file's own text is quoted, and must not command the terminal. */
	for (char *at = line; *at; at++)
		if (iscntrl((unsigned char)*at))
			*at = '?';
	text_append(complaints->text, sizeof(complaints->text), "%s\n", line);
}

static struct config_mention setting_of(const struct config *config, size_t index)
{
	const struct option_def *def = &option_defs[index];
	struct option_text value = option_format(def, config);
	struct config_mention mention = { "" };

	text_append(mention.text, sizeof(mention.text), "[%s] %s%s%s", def->section, def->key,
	            value.text[0] ? " = " : "", value.text);
	if (!config->origins[index].line && value.text[0])
		text_append(mention.text, sizeof(mention.text), " (the default)");
	return mention;
}

static bool has_drop_ins(const struct config *config)
{
	for (size_t i = 0; i < option_count; i++)
		if (config->origins[i].line && config->origins[i].file != config->path)
			return true;
	return false;
}

struct config_mention config_mention(const struct config *config, const void *field)
{
	size_t index = option_at(config, field);
	struct config_mention mention = setting_of(config, index);
	struct origin origin = config->origins[index];

	if (origin.line && origin.file == config->path)
		text_append(mention.text, sizeof(mention.text), " (line %u%s)", origin.line,
		            has_drop_ins(config) ? " of the main file" : "");
	else if (origin.line)
		text_append(mention.text, sizeof(mention.text), " (%s:%u)", origin.file, origin.line);
	return mention;
}

void config_complain(const struct config *config, const void *field, struct complaints *complaints,
                     const char *format, ...)
{
	size_t index = option_at(config, field);
	char rest[400] = "";
	va_list arguments;

	va_start(arguments, format);
	text_append_va(rest, sizeof(rest), format, arguments);
	va_end(arguments);
	complain(complaints, config->origins[index], "%s %s", setting_of(config, index).text, rest);
}

void config_need_own_port(const struct config *config, const char *device, const char *other,
                          struct complaints *complaints)
{
	if (device[0] && strcmp(device, other) == 0)
		config_complain(config, device, complaints, "is the same port as %s. Give each its own.",
		                config_mention(config, other).text);
}
