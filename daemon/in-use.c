#include "daemon/in-use.h"

#include <string.h>

#include "daemon/store/files.h"
#include "lib/base/system.h"
#include "lib/base/text.h"

#define COPY_NAME "in-use.conf"
#define COPY_MAX 32768

static struct store_path path_for_this_boot(void)
{
	const char *folder = getenv("RUNTIME_DIRECTORY");

	return folder ? store_path(folder, COPY_NAME) : (struct store_path){ "" };
}

/* It must be found from the file's name alone, since the file may be past reading. */
static struct store_path path_for_good(const char *file)
{
	const char *folder = getenv("STATE_DIRECTORY");
	struct store_path beside = { "" };

	if (folder || strcmp(file, CONFIG_DEFAULT_PATH) == 0)
		return store_path(folder ? folder : CONFIG_DEFAULT_STORE, COPY_NAME);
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
	save(path_for_this_boot().text, config);
}

void in_use_save_for_good(const struct config *config)
{
	save(path_for_good(config->path).text, config);
}

const char *in_use_prefer(struct config *config, bool file_is_valid)
{
	static struct store_path paths[2];
	static struct config copy;

	/* A valid file may have been edited for the next start. But after a boot, the board may have been
	 * rewired. */
	paths[0] = path_for_this_boot();
	paths[1] = path_for_good(config->path);
	for (size_t i = 0; i < (file_is_valid ? 1 : 2); i++) {
		struct complaints complaints = { 0 };

		if (paths[i].text[0] && config_read(paths[i].text, &copy, &complaints)) {
			*config = copy;
			return paths[i].text;
		}
	}
	return NULL;
}
