#include "daemon/shipping.h"

#include <fcntl.h>
#include <string.h>

#include "daemon/hub.h"
#include "daemon/log.h"
#include "daemon/publish/words.h"
#include "lib/base/system.h"
#include "lib/base/text.h"

#define RUNTIME_MARK "ship"

static const char *units_folder(void)
{
	return getenv("RUNTIME_DIRECTORY");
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

static bool give_up_for(struct shipping *shipping, const struct report *report)
{
	char why[STATUS_TEXT_MAX] = "";

	word_report(report, why, sizeof(why));
	return give_up(shipping, "%s", why);
}

bool shipping_is_possible(struct hub *hub)
{
	const char *obstacle = snapshot_ship_obstacle(hub->snapshot);
	struct report failure;

	hub->shipping.obstacle[0] = '\0';
	if (hub->config->ship.power_off && !units_folder())
		return give_up(&hub->shipping, "only bmsd's own unit can have the board powered off. "
		                               "Start it by systemd, or set [ship] power_off = no");
	if (keeping_is_settled(&hub->keeping, hub->keeping.serial, &failure) && failure.what)
		return give_up_for(&hub->shipping, &failure);
	return !obstacle || give_up(&hub->shipping, "%s", obstacle);
}

/* The folder is memory, so this waits for no disk. */
static bool ask_for_power_off(struct shipping *shipping)
{
	struct store_path path = store_path(units_folder(), RUNTIME_MARK);
	CLEANUP(fd_close) int fd = open(path.text, O_WRONLY | O_CREAT | O_CLOEXEC, 0644);

	return fd >= 0 || give_up(shipping, "cannot write %s: %s", path.text, strerror(errno));
}

static bool go_on(struct hub *hub)
{
	if (hub->snapshot->core.ship.by_itself)
		log_say(LOG_WARNING, "The pack is deeply discharged, and this board drains it.");
	if (!shipping_is_possible(hub))
		return false;

	log_say(LOG_NOTICE, "Entering ship mode%s.", hub->config->ship.power_off ? ", and powering off" : "");
	if (hub->config->ship.power_off)
		return ask_for_power_off(&hub->shipping);
	return control_request(hub->control, (struct request){ .kind = REQUEST_SLEEP }, NULL) >= 0 ||
	       give_up(&hub->shipping, "too many commands are waiting");
}

/* A board that the cells power has started in ship mode, so its power-off was cut short. */
static void finish_power_off(struct hub *hub)
{
	if (!hub->snapshot->core.settings.ship.drains_cells || !units_folder())
		return;
	log_say(LOG_NOTICE, "Powering off again, so as not to drain the cells.");
	ask_for_power_off(&hub->shipping);
}

void shipping_follow(struct hub *hub)
{
	struct shipping *shipping = &hub->shipping;
	enum ship_stage before = shipping->stage, now = hub->snapshot->core.ship.stage;
	struct report failure;

	shipping->stage = now;
	shipping->awaits_disk = now == SHIP_PENDING && (before != SHIP_PENDING || shipping->awaits_disk);
	if (shipping->awaits_disk && keeping_is_settled(&hub->keeping, hub->keeping.serial, &failure)) {
		shipping->awaits_disk = false;
		shipping->must_undo = !go_on(hub);
	}
	if (now == SHIP_ASLEEP && hub->snapshot->cycles > 0 && !shipping->looked)
		finish_power_off(hub);
	shipping->looked = hub->snapshot->cycles > 0;

	if (now == SHIP_NONE && before != SHIP_NONE) {
		if (units_folder())
			unlink(store_path(units_folder(), RUNTIME_MARK).text);
		log_say(LOG_NOTICE, "Ship mode has ended.");
	}
	if (shipping->must_undo)
		shipping->must_undo =
			control_request(hub->control, (struct request){ .kind = REQUEST_WAKE }, NULL) < 0;
}
