/* Several packs on one board. Each has an id, which says where its files are. */
#pragma once

#include <stdbool.h>

#define CONFIG_DEFAULT_PATH "/etc/bmsd/bmsd.conf"
#define CONFIG_PACKS_FOLDER "/etc/bmsd/packs"
#define CONFIG_DEFAULT_STORE "/var/lib/bmsd"

#define PACK_ID_MAX 32
#define PACK_ID_RULE "up to 32 letters, digits, '-' and '_', beginning with a letter or a digit"

/* The pack of bmsd.service. The others are those of bmsd@ID.service. */
#define PACK_DEFAULT "default"

struct pack_id {
	char text[PACK_ID_MAX + 1];
};

/* An id is safe as it stands in a path, a bus name, an address and a topic. False if the text is none. */
bool pack_id_parse(const char *text, struct pack_id *ret);
bool pack_is_default(const char *id);

struct pack_place {
	char text[96];
};

struct pack_place pack_config_path(const char *id);
struct pack_place pack_store_folder(const char *id);
struct pack_place pack_runtime_folder(const char *id);

/* Whether this is where some pack's configuration belongs. If not, *ret is the default pack. */
bool pack_of_config_path(const char *path, struct pack_id *ret);
