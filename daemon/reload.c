#include "daemon/reload.h"

#include <string.h>

#include "daemon/changes.h"
#include "daemon/hub.h"
#include "daemon/log.h"
#include "daemon/uart/tighten.h"

static bool submit(struct hub *hub, bool of_file, void *token)
{
	struct reload *reload = &hub->reload;
	char ignored[sizeof(reload->ignored)] = "";

	reload->new_limits = reload->new_file;
	if (reload->tightened)
		tighten_limits(&reload->new_limits, &reload->tighter, ignored, sizeof(ignored));
	if (ignored[0] && strcmp(ignored, reload->ignored) != 0)
		log_say(LOG_NOTICE, "Ignoring from the UART: %s.", ignored);
	memcpy(reload->ignored, ignored, sizeof(ignored));

	struct request request = { .kind = REQUEST_LIMITS, .limits = &reload->new_limits };
	reload->of_file = of_file;
	reload->under_way = control_request(hub->control, request, token) >= 0;
	return reload->under_way;
}

bool reload_file(struct hub *hub, void *token, struct complaints *complaints)
{
	struct reload *reload = &hub->reload;

	if (reload->under_way)
		return false;
	if (config_read(reload->file.path, &reload->new_file, complaints) &&
	    cycle_check_config(&reload->new_file, complaints))
		config_check_reload(&reload->file, &reload->new_file, complaints);
	if (complaints->count == 0)
		return submit(hub, true, token);

	log_complaints(complaints);
	log_say(LOG_ERR, "Not reloaded: the limits stay as they were.");
	return false;
}

void reload_file_soon(struct hub *hub)
{
	struct complaints complaints = { 0 };

	hub->reload.file_waits = !reload_file(hub, NULL, &complaints) && complaints.count == 0;
}

static void submit_console(struct hub *hub)
{
	struct reload *reload = &hub->reload;

	reload->console_waits = true;
	if (reload->under_way)
		return;
	reload->new_file = reload->file;
	reload->console_waits = !submit(hub, false, NULL);
}

void reload_tighten(struct hub *hub, const struct afe_trips *tighter)
{
	struct reload *reload = &hub->reload;
	struct afe_trips trips = tighter ? *tighter : (struct afe_trips){ 0 };

	if (memcmp(&trips, &reload->tighter, sizeof(trips)) == 0)
		return;
	reload->tightened = tighter != NULL;
	reload->tighter = trips;
	submit_console(hub);
}

void reload_conclude(struct hub *hub, const struct queued_request *served)
{
	struct reload *reload = &hub->reload;

	reload->under_way = false;
	if (served->result != REQUEST_DONE) {
		log_say(LOG_ERR, "The limits stay as they were: " RELOAD_OUT_OF_REACH_WORDS ".");
		return;
	}

	log_limits(hub->config, &reload->new_limits, reload->of_file ? "" : " (by the UART's host)");
	config_take_limits(hub->config, &reload->new_limits);
	reload->file = reload->new_file;
	if (reload->of_file)
		log_say(LOG_NOTICE, "Reloaded %s.", reload->file.path);
}

void reload_resume(struct hub *hub)
{
	if (hub->reload.file_waits)
		reload_file_soon(hub);
	if (hub->reload.console_waits)
		submit_console(hub);
}
