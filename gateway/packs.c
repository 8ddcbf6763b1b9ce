#include "gateway/packs.h"

#include <string.h>

#include "lib/base/system.h"
#include "lib/status/json.h"

#define STALE_US (3 * US_PER_S)
#define ANSWER_US (2 * US_PER_S)

struct pack *packs_find(struct packs *packs, const char *id)
{
	for (struct pack *pack = packs->each; pack < packs->each + packs->count; pack++)
		if (strcmp(pack->id.text, id) == 0)
			return pack;
	return NULL;
}

bool pack_is_fresh(const struct pack *pack)
{
	return pack->status && monotonic_us() - pack->heard_us <= STALE_US;
}

json_t *pack_to_json(const struct pack *pack)
{
	return json_pack("{ss sb sI sO?}", "pack", pack->id.text, "fresh", pack_is_fresh(pack), "age_s",
	                 (json_int_t)((monotonic_us() - pack->heard_us) / US_PER_S), "status", pack->status);
}

static void forget(struct pack *pack)
{
	sd_bus_slot_unref(pack->asking);
	json_decref(pack->status);
	*pack = (struct pack){ 0 };
}

static int on_status(sd_bus_message *answer, void *context, sd_bus_error *unused)
{
	static struct status status;
	struct pack *pack = context;

	(void)unused;
	pack->asking = sd_bus_slot_unref(pack->asking);
	if (sd_bus_message_is_method_error(answer, NULL) || bus_read_status(answer, &status) < 0)
		return 0;
	json_decref(pack->status);
	pack->status = status_to_json(&status, NULL);
	pack->heard_us = monotonic_us();
	return 0;
}

static struct pack *place_for(struct packs *packs, struct pack_id id)
{
	struct pack *pack = packs_find(packs, id.text), *oldest = packs->each;

	if (pack)
		return pack;
	for (pack = packs->each; pack < packs->each + packs->count; pack++)
		oldest = pack->heard_us < oldest->heard_us ? pack : oldest;
	pack = packs->count < BUS_PACKS_MAX ? &packs->each[packs->count++] : oldest;
	forget(pack);
	*pack = (struct pack){ .id = id, .heard_us = monotonic_us() };
	return pack;
}

/* Whatever fails here is tried again in a second, and shows as staleness meanwhile. */
static int on_names(sd_bus_message *answer, void *context, sd_bus_error *unused)
{
	struct packs *packs = context;

	(void)unused;
	packs->listing = sd_bus_slot_unref(packs->listing);
	if (sd_bus_message_is_method_error(answer, NULL) || bus_read_packs(answer, &packs->running) < 0)
		return 0;
	for (unsigned i = 0; i < packs->running.count; i++) {
		CLEANUP(sd_bus_message_unrefp) sd_bus_message *call = NULL;
		struct pack *pack = place_for(packs, packs->running.ids[i]);

		if (!pack->asking && bus_new_status_call(packs->bus, pack->id.text, &call) >= 0)
			sd_bus_call_async(packs->bus, &pack->asking, call, on_status, pack, ANSWER_US);
	}
	return 0;
}

static void leave_bus(struct packs *packs)
{
	for (struct pack *pack = packs->each; pack < packs->each + packs->count; pack++)
		pack->asking = sd_bus_slot_unref(pack->asking);
	packs->listing = sd_bus_slot_unref(packs->listing);
	if (packs->bus)
		sd_bus_detach_event(packs->bus);
	packs->bus = sd_bus_close_unref(packs->bus);
}

void packs_ask(struct packs *packs)
{
	CLEANUP(sd_bus_message_unrefp) sd_bus_message *call = NULL;

	if (packs->bus && sd_bus_is_open(packs->bus) <= 0)
		leave_bus(packs);
	if (!packs->bus && (sd_bus_open_system(&packs->bus) < 0 ||
	                    sd_bus_attach_event(packs->bus, packs->event, SD_EVENT_PRIORITY_NORMAL) < 0))
		leave_bus(packs);
	if (packs->bus && !packs->listing && bus_new_list_call(packs->bus, &call) >= 0)
		sd_bus_call_async(packs->bus, &packs->listing, call, on_names, packs, ANSWER_US);
}

void packs_close(struct packs *packs)
{
	leave_bus(packs);
	while (packs->count)
		forget(&packs->each[--packs->count]);
}
