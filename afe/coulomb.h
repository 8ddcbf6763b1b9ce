/* Counts charge from a sensor that holds only its latest mean, on our clock: the sensor's may be 3.5 % off.
 */
#pragma once

#include "afe/afe.h"

struct coulomb_counter {
	uint64_t period_us;
	bool started;
	int32_t last_ma;
	uint64_t sampled_us; /* when we last got a sample */
	uint64_t looked_us;  /* when we last looked for one */
};

/* We looked, and there was no new sample. */
void coulomb_look(struct coulomb_counter *counter, uint64_t now_us);

/* Adds to facts->charge_nc and facts->lost_samples. */
void coulomb_add(struct coulomb_counter *counter, int32_t current_ma, uint64_t now_us,
                 struct afe_facts *facts);
