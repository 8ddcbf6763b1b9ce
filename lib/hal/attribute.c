#include "lib/hal/attribute.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/text.h"

#define RAW_SUFFIX "_raw"
#define RETRY_US US_PER_S

static int read_number(struct hal *hal, const char *path, double *ret)
{
	char text[64], *end;

	int length = hal->ops->file_read(hal, path, text, sizeof(text) - 1);
	if (length < 0)
		return length;
	text[length] = '\0';
	*ret = strtod(text, &end);
	return end == text || *text_trim(end) || !isfinite(*ret) ? -EBADMSG : 0;
}

/* The channel's own, as in in_voltage0_scale, or else its kind's, as in in_voltage_scale. */
static int read_sibling(const struct attribute *attribute, const char *suffix, double *ret)
{
	int stem = (int)(strlen(attribute->path) - strlen(RAW_SUFFIX)), result = -ENOENT;

	for (int tries = 0; tries < 2 && result == -ENOENT; tries++) {
		char path[HAL_PATH_MAX + 16] = "";

		text_append(path, sizeof(path), "%.*s%s", stem, attribute->path, suffix);
		result = read_number(attribute->hal, path, ret);
		while (stem > 0 && isdigit((unsigned char)attribute->path[stem - 1]))
			stem--;
	}
	return result;
}

static int find(struct attribute *attribute)
{
	int result = attribute->hal->ops->file_find(attribute->hal, attribute->pattern, attribute->path);

	attribute->scale = 1;
	attribute->offset = 0;
	if (result < 0 || !text_ends_with(attribute->path, RAW_SUFFIX))
		return result;

	result = read_sibling(attribute, "_offset", &attribute->offset);
	if (result < 0 && result != -ENOENT)
		return result;
	result = read_sibling(attribute, "_scale", &attribute->scale);
	if (result != -ENOENT)
		return result;

	double raw;
	result = read_number(attribute->hal, attribute->path, &raw);
	return result < 0 ? result : -ENOEXEC;
}

int attribute_read(struct attribute *attribute, double *ret)
{
	uint64_t now_us = hal_now_us(attribute->hal);
	double raw;

	if (!attribute->found && now_us >= attribute->retry_us) {
		attribute->error = find(attribute);
		attribute->found = attribute->error >= 0;
		attribute->retry_us = now_us + RETRY_US;
	}
	if (!attribute->found)
		return attribute->error;

	int result = read_number(attribute->hal, attribute->path, &raw);
	if (result >= 0) {
		*ret = (raw + attribute->offset) * attribute->scale;
	} else if (result == -ENOENT || result == -ENODEV) {
		/* It may come back under another number. */
		attribute->found = false;
		attribute->error = result;
	}
	return result;
}

struct report attribute_report(const char *pattern, int error)
{
	if (error == -EBADMSG)
		return (struct report){ "a sensor's file does not hold a number", pattern, 0 };
	if (error == -ENOEXEC)
		return (struct report){ "a sensor's _raw file has no _scale beside it", pattern, 0 };
	if (error == -ENOTUNIQ)
		return (struct report){ "more than one file fits a sensor's pattern", pattern, 0 };
	return (struct report){ "cannot read a sensor's file", pattern, error };
}
