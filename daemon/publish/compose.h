/* From the control cycle's snapshot to what is published. */
#pragma once

#include "daemon/control/snapshot.h"
#include "lib/status/status.h"

/*
 * outside: the interfaces' own troubles, by fault; may be NULL. A snapshot that is old at now_us gives
 * unknown readings and zero current limits.
 */
void status_compose(const struct config *config, const struct snapshot *snapshot,
                    const struct report *outside, uint64_t now_us, struct status *ret);
