#include "gauge/lifetime.h"

#include "lib/base/numbers.h"

#define NC_PER_UAH (NC_PER_MAH / 1000)

static void widen(struct range *range, struct range other)
{
	if (!other.known)
		return;
	if (range->known)
		other = (struct range){ true, (int32_t)min_i64(range->min, other.min),
			                (int32_t)max_i64(range->max, other.max) };
	*range = other;
}

void lifetime_step(struct lifetime *lifetime, const struct core *core, int64_t counted_nc)
{
	const struct readings *readings = &core->readings;
	int64_t passed_uah = (counted_nc - lifetime->counted_nc) / NC_PER_UAH;

	/* The sensor's offset would add up to many cycles over the years. */
	if (abs(readings->current_ma.value) > readings->current_error_ma)
		*(passed_uah > 0 ? &lifetime->charged_uah : &lifetime->discharged_uah) += llabs(passed_uah);
	lifetime->counted_nc += passed_uah * NC_PER_UAH;

	for (enum quantity quantity = QUANTITY_CELL_MV; quantity < QUANTITY_COUNT; quantity++) {
		const struct survey *survey = &readings->surveys[quantity];

		widen(&lifetime->ranges[quantity],
		      (struct range){ survey->all_live && survey->lowest, survey->lowest_value,
		                      survey->highest_value });
	}
	for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
		lifetime->trips += fault_defs[fault].blocks &&
		                   core->trips[fault].tripped_us == core->stepped_us &&
		                   core->trips[fault].count;
	lifetime->run_us += (int64_t)(core->stepped_us - lifetime->stepped_us);
	lifetime->stepped_us = core->stepped_us;
}

void lifetime_add(struct lifetime *lifetime, const struct lifetime *earlier)
{
	lifetime->run_us += earlier->run_us;
	lifetime->charged_uah += earlier->charged_uah;
	lifetime->discharged_uah += earlier->discharged_uah;
	lifetime->starts += earlier->starts;
	lifetime->trips += earlier->trips;
	for (enum quantity quantity = QUANTITY_CELL_MV; quantity < QUANTITY_COUNT; quantity++)
		widen(&lifetime->ranges[quantity], earlier->ranges[quantity]);
}
