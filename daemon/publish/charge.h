/* The state of charge and the cells' health, as they are published. */
#pragma once

#include "daemon/control/snapshot.h"
#include "lib/status/status.h"

void compose_charge(const struct snapshot *snapshot, struct status *status);

/* Adds to the list. They guard nothing, so the core does not hear of them. */
void compose_charge_warnings(const struct snapshot *snapshot, struct status_faults *warnings);
