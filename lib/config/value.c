/* One option's value, from text and back. */
#include <ctype.h>
#include <errno.h>
#include <string.h>

#include "lib/base/numbers.h"
#include "lib/base/text.h"
#include "lib/config/options.h"
#include "lib/hal/line-name.h"

/* Even places mean no. */
static const char *const bool_words[] = { "no", "yes", "off", "on", "false", "true", "0", "1", NULL };

static bool parse_number(const struct option_def *def, const char *text, int32_t *field, char *why,
                         size_t size)
{
	int64_t unit = power_of_ten(def->decimals);
	int64_t value;
	int result = text_to_fixed(text, def->decimals, &value);

	if (result == -EDOM && def->decimals) {
		text_append(why, size, "has too many decimals. Use at most %u.", def->decimals);
		return false;
	}
	if (result < 0) {
		text_append(why, size,
		            "is not a %s. Write one from %d to %d, in digits, with no unit or comma.",
		            def->decimals ? "number" : "whole number", def->min, def->max);
		return false;
	}
	if (value < def->min * unit || value > def->max * unit) {
		text_append(why, size, "is out of range. Use %d to %d.", def->min, def->max);
		return false;
	}
	*field = (int32_t)value;
	return true;
}

static bool parse_choice(const struct option_def *def, const char *text, int32_t *field, char *why,
                         size_t size)
{
	int index = text_find(def->choices, text);

	if (index < 0) {
		text_append(why, size, "is not known. Use one of:");
		for (size_t i = 0; def->choices[i]; i++)
			text_append(why, size, " %s%s", def->choices[i], def->choices[i + 1] ? "," : ".");
		return false;
	}
	*field = index;
	return true;
}

static bool parse_bool(const char *text, int32_t *field, char *why, size_t size)
{
	int index = text_find(bool_words, text);

	if (index < 0) {
		text_append(why, size, "is not known. Use yes or no.");
		return false;
	}
	*field = index % 2;
	return true;
}

/* Texts go on to D-Bus, CAN frames and terminals, where only this much is safe everywhere. */
static bool is_plain_ascii(const char *text)
{
	for (; *text; text++)
		if (!isascii((unsigned char)*text) || !isprint((unsigned char)*text) || *text == '"')
			return false;
	return true;
}

static bool parse_text(const struct option_def *def, const char *text, char *field, char *why, size_t size)
{
	bool may_be_empty = def->fallback && !def->fallback[0];
	struct line_name line;

	if (!text[0] && !may_be_empty)
		text_append(why, size, "is empty. Give it a value.");
	else if (strlen(text) > (size_t)def->max)
		text_append(why, size, "is too long. Use at most %d characters.", def->max);
	else if (!is_plain_ascii(text))
		text_append(why, size,
		            "has a character that is not allowed. Use printable ASCII, without '\"'.");
	else if (def->type == OPTION_PATH && text[0] && text[0] != '/')
		text_append(why, size, "is not a full path. Begin it with '/'.");
	else if (def->type == OPTION_LINE && text[0] && line_name_parse(text, &line) < 0)
		text_append(why, size,
		            "is not a GPIO line. Give its name, or chip and offset as in gpiochip0:17.");
	else
		return snprintf(field, (size_t)def->max + 1, "%s", text) >= 0;
	return false;
}

bool option_parse(const struct option_def *def, const char *text, struct config *config, char *why,
                  size_t why_size)
{
	void *field = (char *)config + def->offset;

	switch (def->type) {
	case OPTION_NUMBER:
	case OPTION_ADDRESS:
		return parse_number(def, text, field, why, why_size);
	case OPTION_CHOICE:
		return parse_choice(def, text, field, why, why_size);
	case OPTION_BOOL:
		return parse_bool(text, field, why, why_size);
	default:
		return parse_text(def, text, field, why, why_size);
	}
}

struct option_text option_format(const struct option_def *def, const struct config *config)
{
	const void *field = (const char *)config + def->offset;
	const int32_t *number = field;
	struct option_text value;

	switch (def->type) {
	case OPTION_NUMBER:
		snprintf(value.text, sizeof(value.text), "%s", fixed_exact(*number, def->decimals).text);
		break;
	case OPTION_ADDRESS:
		snprintf(value.text, sizeof(value.text), "0x%02X", (unsigned)*number);
		break;
	case OPTION_CHOICE:
		snprintf(value.text, sizeof(value.text), "%s", def->choices[*number]);
		break;
	case OPTION_BOOL:
		snprintf(value.text, sizeof(value.text), "%s", bool_words[*number]);
		break;
	default:
		snprintf(value.text, sizeof(value.text), "%s", (const char *)field);
	}
	return value;
}
