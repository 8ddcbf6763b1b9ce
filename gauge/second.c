#include "gauge/second.h"

#include "lib/base/numbers.h"

#define ROOM_MDEGC 25000
#define LENGTH_US (900 * US_PER_MS) /* so that four samples make one, whatever the chip's clock */

/* By halving the range, since qsort() may allocate. */
int32_t median_of(const int32_t *values, unsigned count)
{
	int64_t low = INT32_MAX, high = INT32_MIN;

	for (unsigned i = 0; i < count; i++) {
		low = min_i64(low, values[i]);
		high = max_i64(high, values[i]);
	}
	while (low < high) {
		int64_t middle = divide_down(low + high, 2);
		unsigned not_above = 0;

		for (unsigned i = 0; i < count; i++)
			not_above += values[i] <= middle;
		if (2 * not_above >= count)
			high = middle;
		else
			low = middle + 1;
	}
	return (int32_t)low;
}

static int32_t mean_cell_mdegc(const struct core *core)
{
	int64_t sum = 0, count = 0;

	for (unsigned i = 0; i < core->readings.temp_count; i++) {
		if (core->settings.temp_roles[i] == ROLE_CELL &&
		    readings_known(&core->readings, &core->readings.temp_mdegc[i], core->stepped_us)) {
			sum += core->readings.temp_mdegc[i].value;
			count++;
		}
	}
	return count ? (int32_t)divide_nearest(sum, count) : ROOM_MDEGC;
}

bool second_gather(struct second_sums *sums, const struct core *core, int64_t counted_nc, bool hurry,
                   struct second *ret)
{
	const struct readings *readings = &core->readings;
	const struct survey *surveys = readings->surveys;

	sums->broken |= !surveys[QUANTITY_CELL_MV].all_live || !surveys[QUANTITY_CURRENT_MA].all_live;
	sums->bleeding |= core->balance.state == BALANCE_BLEEDING;
	sums->samples++;
	for (unsigned i = 0; i < readings->cell_count; i++)
		sums->cell_mv[i] += readings->cell_mv[i].value;
	if (!hurry && core->stepped_us < sums->began_us + LENGTH_US)
		return false;

	ret->began_us = sums->began_us;
	ret->ended_us = core->stepped_us;
	ret->passed_nc = counted_nc - sums->counted_nc;
	ret->whole = !sums->broken && ret->ended_us < ret->began_us + readings->stale_after_us;
	for (unsigned i = 0; i < readings->cell_count; i++)
		ret->cell_mv[i] = (int32_t)divide_nearest(sums->cell_mv[i], sums->samples);
	ret->median_mv = median_of(ret->cell_mv, readings->cell_count);
	ret->bleeding = sums->bleeding;
	ret->temp_mdegc = mean_cell_mdegc(core);

	*sums = (struct second_sums){ .began_us = core->stepped_us, .counted_nc = counted_nc };
	return true;
}
