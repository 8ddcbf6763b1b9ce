/* What each bmsd on this board last said. They are asked once a second, and none is ever waited for. */
#pragma once

#include <jansson.h>
#include <systemd/sd-event.h>

#include "lib/status/bus.h"

struct pack {
	struct pack_id id;
	json_t *status;    /* as `bmsctl status --json` gives it; NULL until it has answered */
	uint64_t heard_us; /* or else when it was first seen */
	sd_bus_slot *asking;
};

/* A pack that has gone stays listed, as stale, until its place is needed. */
struct packs {
	sd_event *event;
	sd_bus *bus; /* NULL while there is none */
	sd_bus_slot *listing;
	struct bus_packs running;
	struct pack each[BUS_PACKS_MAX];
	unsigned count;
};

/* Call once a second. */
void packs_ask(struct packs *packs);
void packs_close(struct packs *packs);

/* NULL if there is none. */
struct pack *packs_find(struct packs *packs, const char *id);

bool pack_is_fresh(const struct pack *pack);

/* An object of pack, fresh, age_s and status. */
json_t *pack_to_json(const struct pack *pack);
