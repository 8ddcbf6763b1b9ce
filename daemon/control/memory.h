/* What is worth having again after a restart, though the pack is safe without it. All zeros is nothing. */
#pragma once

#include "daemon/control/snapshot.h"
#include "lib/record/fields.h"

struct memory {
	int32_t cell_count, capacity_mah; /* as configured; another pack's charge is of no use */
	struct stored_charge charge;
	struct charging charging;
	int64_t recharged_nc;
	struct lifetime lifetime;
	int64_t bled_nc[CELLS_MAX];
};

extern const struct field memory_fields[];

void memory_of(const struct snapshot *state, struct memory *ret);

/* Once, whenever the store has been read. What has been counted since the start is kept too. */
void memory_recall(struct snapshot *state, struct soc *soc, const struct memory *memory);
