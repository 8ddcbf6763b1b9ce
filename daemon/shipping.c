#include "daemon/shipping.h"

#include <fcntl.h>
#include <string.h>

#include "daemon/hub.h"
#include "daemon/log.h"
#include "lib/base/system.h"
#include "lib/base/text.h"

#define STORE_MARK "shipped"
#define RUNTIME_MARK "ship"

static const char *runtime_folder(void)
{
	return getenv("RUNTIME_DIRECTORY");
}

static int open_folder(const char *path)
{
	return open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

/* An empty file has nothing to be torn, so syncing its folder is enough. */
static int set_mark(const char *folder, const char *name, bool marked)
{
	CLEANUP(fd_close) int folder_fd = open_folder(folder);
	CLEANUP(fd_close) int fd = -1;

	if (folder_fd < 0)
		return !marked && errno == ENOENT ? 0 : -errno;
	if (marked)
		fd = openat(folder_fd, name, O_WRONLY | O_CREAT | O_CLOEXEC, 0644);
	if (marked ? fd < 0 || fsync(fd) < 0 : unlinkat(folder_fd, name, 0) < 0 && errno != ENOENT)
		return -errno;
	return fsync(folder_fd) < 0 ? -errno : 0;
}

bool shipping_is_marked(const struct config *config)
{
	CLEANUP(fd_close) int folder_fd = open_folder(config->store.directory);

	return folder_fd >= 0 && faccessat(folder_fd, STORE_MARK, F_OK, 0) == 0;
}

static bool PRINTF_LIKE(2, 3) give_up(struct shipping *shipping, const char *format, ...)
{
	va_list arguments;

	shipping->obstacle[0] = '\0';
	va_start(arguments, format);
	text_append_va(shipping->obstacle, sizeof(shipping->obstacle), format, arguments);
	va_end(arguments);
	log_say(LOG_ERR, "Cannot enter ship mode: %s.", shipping->obstacle);
	return false;
}

bool shipping_is_possible(struct hub *hub)
{
	const struct config *config = hub->config;

	hub->shipping.obstacle[0] = '\0';
	if (config->ship.power_off && !runtime_folder())
		return give_up(&hub->shipping, "only bmsd's own unit can have the board powered off. "
		                               "Start it by systemd, or set [ship] power_off = no");
	if (access(config->store.directory, W_OK) < 0)
		return give_up(&hub->shipping, "[store] directory = %s: %s", config->store.directory,
		               strerror(errno));

	const char *obstacle = snapshot_ship_obstacle(hub->snapshot);
	return !obstacle || give_up(&hub->shipping, "%s", obstacle);
}

static bool mark(struct shipping *shipping, const char *folder, const char *name)
{
	int result = set_mark(folder, name, true);

	return result >= 0 || give_up(shipping, "cannot write %s/%s: %s", folder, name, strerror(-result));
}

static bool go_on(struct hub *hub)
{
	const struct snapshot *snapshot = hub->snapshot;
	struct shipping *shipping = &hub->shipping;

	if (snapshot->core.ship.by_itself)
		log_say(LOG_WARNING, "The pack is deeply discharged, and this board drains it.");
	if (!shipping_is_possible(hub))
		return false;

	if (!mark(shipping, hub->config->store.directory, STORE_MARK))
		return false;

	log_say(LOG_NOTICE, "Entering ship mode%s.", hub->config->ship.power_off ? ", and powering off" : "");
	if (hub->config->ship.power_off)
		return mark(shipping, runtime_folder(), RUNTIME_MARK);
	return control_request(hub->control, (struct request){ .kind = REQUEST_SLEEP }, NULL) >= 0 ||
	       give_up(shipping, "too many commands are waiting");
}

/* A board that the cells power has started in ship mode, so its power-off was cut short. */
static void finish_power_off(struct hub *hub)
{
	if (!hub->snapshot->core.settings.ship.drains_cells || !runtime_folder())
		return;
	log_say(LOG_NOTICE, "Powering off again, so as not to drain the cells.");
	mark(&hub->shipping, runtime_folder(), RUNTIME_MARK);
}

static void unmark(const struct config *config)
{
	int result = set_mark(config->store.directory, STORE_MARK, false);

	if (result >= 0 && runtime_folder())
		result = set_mark(runtime_folder(), RUNTIME_MARK, false);
	if (result < 0)
		log_say(LOG_ERR,
		        "Cannot remove %s/" STORE_MARK ", so the next start will be in ship mode: %s.",
		        config->store.directory, strerror(-result));
	log_say(LOG_NOTICE, "Ship mode has ended.");
}

void shipping_follow(struct hub *hub)
{
	struct shipping *shipping = &hub->shipping;
	enum ship_stage before = shipping->stage, now = hub->snapshot->core.ship.stage;

	shipping->stage = now;
	if (now == SHIP_PENDING && before != SHIP_PENDING)
		shipping->must_undo = !go_on(hub);
	if (now == SHIP_ASLEEP && hub->snapshot->cycles > 0 && !shipping->looked)
		finish_power_off(hub);
	shipping->looked = hub->snapshot->cycles > 0;
	if (now == SHIP_NONE && before != SHIP_NONE)
		unmark(hub->config);
	if (shipping->must_undo)
		shipping->must_undo =
			control_request(hub->control, (struct request){ .kind = REQUEST_WAKE }, NULL) < 0;
}
