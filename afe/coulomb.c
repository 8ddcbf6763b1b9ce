#include "afe/coulomb.h"

#include "lib/base/numbers.h"

void coulomb_look(struct coulomb_counter *counter, uint64_t now_us)
{
	counter->looked_us = now_us;
}

/* A new sample overwrites an unread one only while we look away, so a late sample is not a lost one. */
static uint64_t samples_lost(const struct coulomb_counter *counter, uint64_t now_us)
{
	uint64_t periods_away = (now_us - counter->looked_us + counter->period_us / 2) / counter->period_us;

	return periods_away > 1 ? periods_away - 1 : 0;
}

void coulomb_add(struct coulomb_counter *counter, int32_t current_ma, uint64_t now_us,
                 struct afe_facts *facts)
{
	uint64_t elapsed_us = counter->started ? now_us - counter->sampled_us : counter->period_us;
	uint64_t lost = counter->started ? samples_lost(counter, now_us) : 0;
	uint64_t gap_us = lost || elapsed_us > BRIDGE_MAX_US ? elapsed_us - counter->period_us : 0;

	facts->charge_nc += current_ma * (int64_t)(elapsed_us - gap_us);
	facts->charge_nc +=
		((int64_t)counter->last_ma + current_ma) * (int64_t)min_u64(gap_us, BRIDGE_MAX_US) / 2;
	facts->lost_samples += (uint32_t)lost;

	counter->started = true;
	counter->last_ma = current_ma;
	counter->sampled_us = counter->looked_us = now_us;
}
