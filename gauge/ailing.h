/* Names the cell that is weakest, or leaks most, once there is no doubt of it. Pure. */
#pragma once

#include "gauge/stored.h"
#include "lib/config/config.h"

struct ailment {
	unsigned cell; /* from 1; 0: there is none */
	int32_t permille;
};

struct ailments {
	struct ailment resistive, small; /* its resistance or its capacity, of the median cell's */
	struct ailment leaking;          /* of its capacity in a month, beyond the median cell */
};

void ailments_step(struct ailments *ailments, const struct stored_charge *known, const struct config *config);

/* False until the cell has been watched for long enough. */
bool leak_is_known(struct stored_belief leak);
