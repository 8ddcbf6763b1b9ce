#include "sim/world/onlooker.h"

#include <math.h>

#define DISCHARGE_SHARE 0.01 /* of the capacity an hour: more than any sensor's offset */

void onlooker_see(struct onlooker *onlooker, const struct pack *pack, double percent, double bound)
{
	double error = fabs(percent - pack_percent(pack)),
	       step = onlooker->looks > 0 ? percent - onlooker->last : 0;

	onlooker->looks++;
	onlooker->looks_outside_bound += error > bound;
	onlooker->worst_error = fmax(onlooker->worst_error, error);
	onlooker->largest_step = fmax(onlooker->largest_step, fabs(step));
	if (fmax(pack->current_ma, onlooker->last_current_ma) <
	    -DISCHARGE_SHARE * pack->cells[0].capacity_mah)
		onlooker->rise_under_discharge += fmax(0, step);
	onlooker->last = percent;
	onlooker->last_current_ma = pack->current_ma;
}

static void tell(const struct onlooker *onlooker, json_t *truth, const char *key, double percent)
{
	json_object_set_new(truth, key,
	                    onlooker->looks > 0 ? json_real(round(percent * 100) / 100) : json_null());
}

void onlooker_tell(const struct onlooker *onlooker, json_t *truth)
{
	tell(onlooker, truth, "shown_worst_error", onlooker->worst_error);
	tell(onlooker, truth, "shown_outside_bound",
	     100 * onlooker->looks_outside_bound / fmax(1, onlooker->looks));
	tell(onlooker, truth, "shown_largest_step", onlooker->largest_step);
	tell(onlooker, truth, "shown_rise_under_discharge", onlooker->rise_under_discharge);
}
