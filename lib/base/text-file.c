#include "lib/base/text-file.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/text.h"

#define STRING(token) #token
#define EXPANDED_STRING(macro) STRING(macro)

static const char utf8_mark[] = UTF8_MARK;
static const char utf8_no_break_space[] = "\xC2\xA0";

static int read_bytes(const char *path, char *bytes, size_t max_bytes, size_t *ret_length)
{
	FILE *stream = fopen(path, "re");
	if (!stream)
		return -errno;

	*ret_length = fread(bytes, 1, max_bytes + 1, stream);
	int result = ferror(stream) ? -errno : *ret_length > max_bytes ? -EFBIG : 0;
	fclose(stream);
	return result;
}

static int decode_utf16(char *bytes, size_t length, char *text, size_t *text_length)
{
	iconv_t converter = iconv_open("UTF-8", "UTF-16");
	if ((intptr_t)converter == -1)
		return -EILSEQ;

	size_t room = *text_length;
	size_t converted = iconv(converter, &bytes, &length, &text, &room);
	iconv_close(converter);
	*text_length -= room;
	return converted == (size_t)-1 ? -EILSEQ : 0;
}

/* Text pasted from a web page or joined from several files carries these unseen. */
static void blank_out(char *text, const char *invisible)
{
	while ((text = strstr(text, invisible)))
		memset(text, ' ', strlen(invisible));
}

static int decode(char *bytes, size_t length, struct text_file *ret)
{
	size_t text_length = 2 * length;
	char *text = calloc(1, text_length + 1);
	int result = 0;

	if (!text)
		return -ENOMEM;
	if (memcmp(bytes, "\xFF\xFE", 2) == 0 || memcmp(bytes, "\xFE\xFF", 2) == 0) {
		result = decode_utf16(bytes, length, text, &text_length);
	} else {
		memcpy(text, bytes, length);
		text_length = length;
	}
	if (result < 0 || strlen(text) != text_length) {
		free(text);
		return -EILSEQ;
	}

	blank_out(text, utf8_mark);
	blank_out(text, utf8_no_break_space);
	*ret = (struct text_file){ .text = text, .next = text };
	return 0;
}

int text_file_read_up_to(const char *path, size_t max_bytes, struct text_file *ret)
{
	char *bytes = calloc(1, max_bytes + 2);
	size_t length = 0;

	int result = bytes ? read_bytes(path, bytes, max_bytes, &length) : -ENOMEM;
	if (bytes && result >= 0)
		result = decode(bytes, length, ret);
	free(bytes);
	return result;
}

void text_file_free(struct text_file *file)
{
	free(file->text);
	*file = (struct text_file){ 0 };
}

const char *text_file_error(int error)
{
	if (error == -EFBIG)
		return "the file is larger than " EXPANDED_STRING(TEXT_FILE_MAX_KIB) " KiB";
	if (error == -EILSEQ)
		return "the file is not text, or is UTF-16 without a byte-order mark; save it as UTF-8";
	return strerror(-error);
}

static void cut_comment(char *line)
{
	bool quoted = false;

	for (char *at = line; *at; at++) {
		bool begins_word = at == line || isspace((unsigned char)at[-1]);

		if (*at == '"') {
			quoted = !quoted;
		} else if ((*at == '#' || *at == ';') && begins_word && !quoted) {
			*at = '\0';
			return;
		}
	}
}

char *text_file_next_line(struct text_file *file)
{
	char *line = file->next;
	if (*line == '\0')
		return NULL;

	char *end = line + strcspn(line, "\r\n");
	file->next = end + (strncmp(end, "\r\n", 2) == 0 ? 2 : *end != '\0');
	file->line++;
	*end = '\0';
	cut_comment(line);
	return text_trim(line);
}
