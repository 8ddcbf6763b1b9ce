#include "daemon/reload.h"

#include <string.h>

#include "afe/drivers.h"
#include "daemon/changes.h"
#include "daemon/hub.h"
#include "daemon/log.h"
#include "daemon/tighten.h"
#include "lib/base/system.h"
#include "lib/base/thread.h"
#include "lib/config/options.h"

#define READER_STACK_BYTES ((size_t)512 * 1024)
#define READ_WITHIN_US (5 * US_PER_S)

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

static void *read_file(void *context)
{
	struct reload_reader *reader = context;

	reader->complaints = (struct complaints){ 0 };
	reader->sound = config_read_as(&reader->id, reader->path, &reader->config, &reader->complaints) &&
	                afe_check_pack_config(&reader->config, &reader->complaints);
	atomic_store(&reader->ended, true);
	return NULL;
}

bool reload_file(struct hub *hub, void *token)
{
	struct reload_reader *reader = &hub->reload.reader;
	pthread_t thread;

	if (reader->begun)
		return false;
	atomic_store(&reader->ended, false);
	reader->path = hub->reload.file.path;
	reader->id = hub->reload.file.id;
	if (thread_start(&thread, READER_STACK_BYTES, read_file, reader) < 0)
		return false;
	pthread_detach(thread);
	reader->begun = true;
	reader->abandoned = false;
	reader->begun_us = monotonic_us();
	reader->token = token;
	return true;
}

void reload_file_soon(struct hub *hub)
{
	hub->reload.file_waits = !reload_file(hub, NULL);
}

static void follow_reader(struct hub *hub, struct complaints *ret_why)
{
	struct reload *reload = &hub->reload;
	struct reload_reader *reader = &reload->reader;

	if (!atomic_load(&reader->ended)) {
		if (!reader->abandoned && monotonic_us() - reader->begun_us > READ_WITHIN_US)
			complain(ret_why, (struct origin){ reader->path, 0 }, "the disk does not answer.");
		reader->abandoned |= ret_why->count > 0;
	} else if (reader->abandoned) {
		reader->begun = false;
	} else if (!reload->under_way) {
		*ret_why = reader->complaints;
		if (reader->sound)
			config_check_reload(&reload->file, &reader->config, ret_why);
		reload->new_file = reader->config;
		reader->begun = ret_why->count == 0 && !submit(hub, true, reader->token);
	}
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

void *reload_resume(struct hub *hub, struct complaints *ret_why)
{
	void *token = hub->reload.reader.token;

	ret_why->count = 0;
	ret_why->text[0] = '\0';
	if (hub->reload.reader.begun)
		follow_reader(hub, ret_why);
	if (hub->reload.file_waits)
		reload_file_soon(hub);
	if (hub->reload.console_waits)
		submit_console(hub);
	if (ret_why->count == 0)
		return NULL;

	log_complaints(ret_why);
	log_say(LOG_ERR, "Not reloaded: the limits stay as they were.");
	return token;
}
