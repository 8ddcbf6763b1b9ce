/*
 * The part of ship mode that is about files. Once the store has it, a mark in the unit's runtime folder has
 * systemd power off and then run `bmsd --ship`, so bmsd itself needs no privilege.
 */
#pragma once

#include "daemon/control/snapshot.h"

struct hub;

struct shipping {
	enum ship_stage stage; /* as far as it has been acted on */
	bool looked;           /* at the chip, since the start */
	bool awaits_disk, must_undo;
	char obstacle[512]; /* what last stood in the way; empty if nothing did */
};

/* What can be told before the load is dropped. If false, hub->shipping.obstacle says why. */
MUST_CHECK bool shipping_is_possible(struct hub *hub);

/* Call with each new snapshot. If it cannot go on, it gives the pack back to service. */
void shipping_follow(struct hub *hub);
