#include "daemon/store/in-use.h"

#include <string.h>

#include "daemon/store/files.h"
#include "lib/base/system.h"
#include "lib/base/text.h"

#define COPY_NAME "in-use.conf"
#define COPY_MAX 32768

const char *runtime_folder(const char *file)
{
	static struct pack_place usual;
	const char *folder = getenv("RUNTIME_DIRECTORY");
	struct pack_id id;

	if (folder || !pack_of_config_path(file, &id))
		return folder;
	usual = pack_runtime_folder(id.text);
	return usual.text;
}

static struct store_path path_for_this_boot(const char *file)
{
	const char *folder = runtime_folder(file);

	return folder ? store_path(folder, COPY_NAME) : (struct store_path){ "" };
}

/* It must be found from the file's name alone, since the file may be past reading. */
static struct store_path path_for_good(const char *file)
{
	const char *folder = getenv("STATE_DIRECTORY");
	struct store_path beside = { "" };
	struct pack_id id;

	if (folder || pack_of_config_path(file, &id))
		return store_path(folder ? folder : pack_store_folder(id.text).text, COPY_NAME);
	text_append(beside.text, sizeof(beside.text), "%s.in-use", file);
	return beside;
}

/* A copy that cannot be written leaves the file as the only guide, as it would be without one. */
static void save(const char *path, const struct config *config)
{
	CLEANUP(memory_free) char *text = config_to_text(config);
	char old[COPY_MAX];

	if (!path[0] || !text || (file_load(path, old, COPY_MAX) >= 0 && strcmp(old, text) == 0))
		return;
	if (file_save(path, text) < 0)
		unlink(path);
}

void in_use_save_for_this_boot(const struct config *config)
{
	save(path_for_this_boot(config->path).text, config);
}

void in_use_save_for_good(const struct config *config)
{
	save(path_for_good(config->path).text, config);
}

static bool load(struct store_path path, const char *file, struct config *ret)
{
	static struct config copy;
	struct complaints complaints = { 0 };
	char text[COPY_MAX];

	if (!path.text[0] || file_load(path.text, text, sizeof(text)) < 0 ||
	    !config_parse(text, file, &copy, &complaints))
		return false;
	*ret = copy;
	return true;
}

bool in_use_load_of_this_boot(const char *file, struct config *ret)
{
	return load(path_for_this_boot(file), file, ret);
}

bool in_use_load_of_any_boot(const char *file, struct config *ret)
{
	return load(path_for_good(file), file, ret);
}
