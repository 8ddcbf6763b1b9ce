#include "lib/config/packs.h"

#include <string.h>

#include "lib/base/text.h"

#define LETTERS_AND_DIGITS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"

bool pack_id_parse(const char *text, struct pack_id *ret)
{
	size_t length = strlen(text);

	if (length > PACK_ID_MAX || !strspn(text, LETTERS_AND_DIGITS) ||
	    strspn(text, LETTERS_AND_DIGITS "-_") != length)
		return false;
	memcpy(ret->text, text, length + 1);
	return true;
}

bool pack_is_default(const char *id)
{
	return strcmp(id, PACK_DEFAULT) == 0;
}

static struct pack_place folder_of(const char *usual, const char *id)
{
	struct pack_place place = { "" };

	text_append(place.text, sizeof(place.text), pack_is_default(id) ? "%s" : "%s-%s", usual, id);
	return place;
}

struct pack_place pack_config_path(const char *id)
{
	struct pack_place place = { "" };

	if (pack_is_default(id))
		return (struct pack_place){ CONFIG_DEFAULT_PATH };
	text_append(place.text, sizeof(place.text), CONFIG_PACKS_FOLDER "/%s.conf", id);
	return place;
}

struct pack_place pack_store_folder(const char *id)
{
	return folder_of(CONFIG_DEFAULT_STORE, id);
}

struct pack_place pack_runtime_folder(const char *id)
{
	return folder_of("/run/bmsd", id);
}

bool pack_of_config_path(const char *path, struct pack_id *ret)
{
	const char *name = strrchr(path, '/');
	char stem[PACK_ID_MAX + 1] = "";

	if (name)
		text_append(stem, sizeof(stem), "%.*s", (int)strcspn(name + 1, "."), name + 1);
	if (pack_id_parse(stem, ret) && strcmp(path, pack_config_path(ret->text).text) == 0)
		return true;
	*ret = (struct pack_id){ PACK_DEFAULT };
	return strcmp(path, CONFIG_DEFAULT_PATH) == 0;
}
