/* All that the control cycle knew when it ended. Plain data: the interfaces each read a copy. */
#pragma once

#include "afe/afe.h"
#include "gauge/lifetime.h"
#include "gauge/model/file.h"
#include "gauge/soc.h"
#include "lib/core/ups.h"

struct snapshot {
	uint64_t cycles; /* completed so far */
	uint64_t started_us, taken_us;
	struct core core;
	unsigned closed; /* paths, as the switches last confirmed */
	bool confirmed;  /* in this cycle */
	bool precharging;
	struct cell_set bleeding;
	struct measurement terminal_mv;
	bool comms_enabled;
	struct afe_facts afe;
	struct gauge_values gauge;
	struct soc_report soc;
	struct model_error model_error; /* why the configured one is not in use */
	struct ups ups;
	struct lifetime lifetime;
	bool recalled; /* what earlier runs had counted is in here */
};

/* Whether all is known, and another pack's voltage is what keeps one of these paths open. */
static inline bool snapshot_awaits_bus(const struct snapshot *snapshot, unsigned paths)
{
	return snapshot->core.waiting & paths && snapshot->core.switching.may_close &&
	       snapshot->terminal_mv.quality == QUALITY_VALID;
}

/* Why the pack cannot be left to itself in ship mode; NULL if it can. */
static inline const char *snapshot_ship_obstacle(const struct snapshot *snapshot)
{
	if (!snapshot->afe.insides.answered)
		return "the monitor chip does not answer";
	if (snapshot->core.trips[FAULT_SWITCH_STUCK].active)
		return "a FET is stuck, so the load would go on unwatched";
	if (snapshot->core.ship.stage == SHIP_PENDING && (snapshot->closed || !snapshot->confirmed))
		return "the paths are not confirmed open";
	return NULL;
}
